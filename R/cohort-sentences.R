# A cohort's results in plain sentences.

# Small amounts get a decimal, so that a confidence interval does not seem to touch zero.
amount_text <- function(x, unit) {
  is_small <- abs(x) < 9.95 # still under 10 when rounded to one decimal
  digits <- ifelse(unit %in% c("ms", "bpm"), as.integer(is_small), ifelse(unit == "", 3L, 2L))
  sprintf("%.*f", ifelse(is.na(digits), 0L, digits), x)
}

# Such as "56 ms (41 to 71)".
effect_text <- function(estimate, lower, upper, unit) {
  interval <- sprintf(" (%s to %s)", amount_text(lower, unit), amount_text(upper, unit))
  amount <- trimws(paste(amount_text(estimate, unit), unit))
  ifelse(is.na(estimate), "", paste0(amount, ifelse(is.na(lower), "", interval)))
}

study_sentence <- function(cohort) {
  design <- cohort$design
  recordings <- cohort$recordings
  kind <- c(paired = " compared within patients", "parallel groups" = " in parallel groups")
  paste0(
    counted(length(unique(recordings$patient)), "patient"),
    if (design$kind %in% names(kind)) {
      paste0(" and ", counted(length(design$treatments), "treatment"), kind[[design$kind]])
    },
    "; ",
    sum(recordings$status == "done"), " of ", counted(nrow(recordings), "recording"), " analysed.",
    if (length(design$adjusted_for) > 0) {
      sprintf(" Effects are adjusted for %s.", toString(design$adjusted_for))
    }
  )
}

# A sentence for each row of a table of effects. As in the table, the amount is `what` minus the
# reference. `where` follows the quantity's name, and `amplitude` says that its amplitude changed.
effect_sentences <- function(effects, what = effects$treatment, where = "", amplitude = FALSE) {
  unit <- cohort_unit(effects$parameter)
  words <- if (amplitude) {
    list("smaller", "larger")
  } else {
    list(ifelse(unit == "ms", "shorter", "lower"), ifelse(unit == "ms", "longer", "higher"))
  }
  amount <- effect_text(effects$estimate, effects$lower, effects$upper, unit)
  direction <- sprintf(
    "it is %s %s %s", ifelse(effects$estimate < 0, words[[1]], words[[2]]),
    if (identical(what, effects$treatment)) "on" else "in the period", what
  )
  sprintf(
    "%s%s, %s minus %s: %s%s", cohort_label(effects$parameter), where, what, effects$reference,
    ifelse(is.na(effects$estimate), "not estimated", amount), verdict_text(effects, direction)
  )
}

# How a sentence on each effect ends. `finding` says what it means if it is found.
verdict_text <- function(effects, finding) {
  verdict <- effects$verdict
  text <- c(
    "not found" = "Not found: that may be chance.", "cannot tell" = "Significant, but cannot tell.",
    fragile = "Significant, but fragile.", "not tested" = "Not tested."
  )[verdict]
  confirmed <- ifelse(
    effects$parameter == "refractory_node", ", and the shortest RR intervals agree", ""
  )
  text <- ifelse(verdict == "found", sprintf("Found: %s%s.", finding, confirmed), text)
  p <- ifelse(verdict == "not tested", ".", sprintf("; adjusted %s.", p_text(effects$p_adjusted)))
  # Where nothing is found in a lesser quantity, its caveat would only repeat itself.
  needless <- verdict == "not found" & !effects$parameter %in% main_quantities
  join_sentences(p, text, ifelse(needless, "", effects$caveat))
}

# With one treatment there is nothing to compare, so the recordings are described.
batch_sentences <- function(means) {
  shown <- intersect(leading_quantities, names(means))
  vapply(shown, function(name) {
    values <- stats::quantile(means[[name]], c(0.5, 0, 1), na.rm = TRUE)
    amounts <- amount_text(values, cohort_unit(name))
    sprintf(
      "%s: %s %s in the median recording, and from %s to %s in all.", cohort_label(name),
      amounts[1], cohort_unit(name), amounts[2], amounts[3]
    )
  }, "", USE.NAMES = FALSE)
}

# The circadian variation of `refractory_node`, and what each drug does to it.
circadian_sentences <- function(cohort) {
  if (is.null(cohort$cosinor)) {
    return("Not estimated: it needs whole days with a clock start from three patients.")
  }
  effects <- cosinor_effects(cohort$cosinor)
  effects <- effects[effects$parameter == "refractory_node" & effects$term == "amplitude", ]
  own <- effects[1, ]
  if (is.na(own$estimate)) {
    return("Not estimated: the model could not be fitted.")
  }
  rhythms <- cohort$rhythms[cohort$rhythms$parameter == "refractory_node", ]
  peak <- format_hour(unlist(rhythms[1, paste0("peak_hour", c("", "_lower", "_upper"))]))
  c(
    paste0(
      cohort_label(own$parameter), on_treatment(own$treatment, cohort), ": it swings ",
      effect_text(own$estimate, own$lower, own$upper, "ms"),
      " above and below its daily mean (the amplitude)",
      if (!anyNA(peak)) sprintf(", and is longest at %s (%s to %s)", peak[1], peak[2], peak[3]),
      verdict_text(own, "it varies through the day")
    ),
    effect_sentences(effects[-1, ], where = ", amplitude", amplitude = TRUE)
  )
}

on_treatment <- function(treatment, cohort) {
  if (cohort$design$kind == "one treatment") "" else paste(" on", treatment)
}

# How `refractory_node` differs between periods, and each drug's effect on it in each.
period_sentences <- function(cohort) {
  node <- function(table) table[table$parameter == "refractory_node", ]
  differences <- node(cohort$period_differences)
  effects <- node(cohort$period_effects)
  effects <- effects[effects$reference == cohort$design$baseline, ]
  c(
    character(),
    if (NROW(differences) > 0) {
      effect_sentences(
        differences, differences$time_period, on_treatment(differences$treatment, cohort)
      )
    },
    if (NROW(effects) > 0) {
      effect_sentences(effects, where = paste(" in the period", effects$time_period))
    }
  )
}
