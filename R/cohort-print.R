#' Summarise a cohort
#'
#' Says in words what each drug did, how the AV node varies through the day, and how far to
#' trust either. `vignette("study")` explains the verdicts.
#'
#' A cohort stored before version 0.4.0 keeps its numbers, which compare the means of each
#' recording's windows, and gets today's verdicts. One from before 0.3.0 lacks the shortest RR
#' intervals that confirm a finding, so its best verdict on the refractory period is "cannot tell"
#' until you run [av_cohort()] again.
#'
#' @param object The result of [av_cohort()].
#' @param ... Not used; any argument gets a warning.
#' @return A list of the sentences `study`, `findings`, `rhythm`, `periods` and `trust` (the
#'   cautions that apply, the gravest first); the table `effects`, which has the cohort's `effects`
#'   and `contrasts` with a `label` and a `sentence` for each; and `grades`, how well the middle
#'   recording determines each quantity.
#' @inherit av_cohort examples
#' @export
summary.av_cohort <- function(object, ...) {
  warn_unused_dots(...)
  cohort <- upgrade_cohort(object)
  effects <- stack_tables(cohort[c("effects", "contrasts")])
  compared <- compared_means(cohort)
  findings <- if (cohort$design$kind == "one treatment" && NROW(compared) > 0) {
    batch_sentences(compared)
  } else {
    "No effect is estimated: that needs three patients, a baseline and another treatment."
  }
  if (nrow(effects) > 0) {
    effects$label <- cohort_label(effects$parameter)
    effects$sentence <- effect_sentences(effects)
    # An atrial rate that was not measured, or was given as the same on both, is no finding.
    is_trivial <- effects$parameter == "afr" & effects$estimate %in% c(0, NA)
    findings <- effects$sentence[effects$parameter %in% main_quantities & !is_trivial]
  }
  structure(list(
    study = study_sentence(cohort), findings = findings, rhythm = circadian_sentences(cohort),
    trust = trust_sentences(cohort), effects = effects, grades = cohort_grades(compared),
    baseline = cohort$design$baseline, periods = period_sentences(cohort)
  ), class = "summary_av_cohort")
}

#' @export
as.data.frame.av_cohort <- function(x, ...) {
  warn_unused_dots(...)
  x$trends
}

#' @export
print.av_cohort <- function(x, ...) {
  cohort <- upgrade_cohort(x)
  cat(sprintf(
    "<AV node cohort> %s; %d of %d recordings analysed, %d in the results below\n",
    counted(length(unique(x$recordings$patient)), "patient"), sum(x$recordings$status == "done"),
    nrow(x$recordings), sum(cohort$recordings$in_tests)
  ))
  print_sentences(summary(cohort)$findings, "* ")
  cat("\n")
  if (!is.null(cohort$comparison)) {
    print(cohort$comparison)
    print_sentences("A mark does not show that a drug acts on the AV node, or where. summary() gives
      the verdicts, and says how far to trust them.")
  } else if (!is.null(cohort$means)) {
    shown <- c(recording_columns, "refractory_node", edge_column, "heart_rate", "sdnn", "rmssd")
    print(compared_means(cohort)[intersect(shown, names(cohort$means))], digits = 3)
  }
  print_research_note()
  invisible(x)
}

#' @export
print.summary_av_cohort <- function(x, ...) {
  print_sentences(x$study)
  section <- function(title, sentences) {
    if (length(sentences) > 0) cat("\n", title, "\n", sep = "")
    print_sentences(sentences, "* ")
  }
  section(
    if (nrow(x$effects) > 0) "Effects, with 95% confidence intervals" else "Results",
    x$findings
  )
  section("Circadian variation", x$rhythm)
  section("Periods", x$periods)
  section("Cautions", x$trust)
  others <- x$effects[
    x$effects$parameter %in% summary_columns()[-1] & x$effects$reference == x$baseline,
  ]
  if (nrow(others) > 0) {
    cat("\nEach pathway, against ", x$baseline, "\n", sep = "")
    print_by_quantity(graded_label(others$label, others$grade), list(
      treatment = others$treatment,
      difference = effect_text(others$estimate, others$lower, others$upper, others$unit),
      verdict = others$verdict
    ))
    cat("\n")
    print_sentences(unique(quantity_caveat(others$parameter)))
  }
  print_research_note()
  invisible(x)
}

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
  flow <- cohort$flow[cohort$flow$step == "compared", ]
  listed <- sprintf(
    "The sheet lists %s of %s.", counted(nrow(recordings), "recording"),
    counted(length(unique(recordings$patient)), "patient")
  )
  kind <- c(paired = "within patients", "parallel groups" = "in parallel groups")
  used <- if (design$kind == "one treatment" || is.null(cohort$comparison)) {
    sprintf("The results describe %d of them.", sum(flow$recordings))
  } else {
    sprintf(
      "%s compared %s: %s.", counted(sum(flow$recordings), "recording is", "recordings are"),
      kind[[design$kind]], toString(paste(counted(flow$patients, "patient"), "on", flow$treatment))
    )
  }
  adjusted <- if (length(design$adjusted_for) > 0 && !is.null(cohort$effects)) {
    sprintf("Effects are adjusted for %s.", toString(design$adjusted_for))
  }
  paste(c(listed, used, adjusted), collapse = " ")
}

# The patients on each side of each of `effects`.
sides_text <- function(effects) {
  both <- sprintf("%.0f against %.0f", effects$n_patients, effects$n_reference)
  ifelse(is.na(effects$n_reference), format_count(effects$n_patients), both)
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
    ifelse(
      is.na(effects$estimate), "not estimated",
      sprintf("%s in %s patients", amount, sides_text(effects))
    ),
    verdict_text(effects, direction)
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
      "%s: %s %s in the median of %s, and from %s to %s in all.", cohort_label(name), amounts[1],
      cohort_unit(name), counted(sum(!is.na(means[[name]])), "recording"), amounts[2], amounts[3]
    )
  }, "", USE.NAMES = FALSE)
}

# The circadian variation of `refractory_node`, and what each drug does to it.
circadian_sentences <- function(cohort) {
  if (is.null(cohort$cosinor)) {
    return("Not estimated: it needs whole days with a clock start from three patients.")
  }
  if (identical(cohort$cosinor$method, "karlsson2022")) {
    return("The published model takes noise for circadian variation, so it gives no verdict.")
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
      " above and below its daily mean (the amplitude) in ", counted(own$n_patients, "patient"),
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
