# A cohort's results in plain sentences.

# Small amounts get a decimal, so that an interval does not seem to touch zero.
amount_text <- function(x, unit) {
  digits <- ifelse(unit %in% c("ms", "bpm"), ifelse(abs(x) < 9.95, 1L, 0L), 2L + (unit == ""))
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
rhythm_sentences <- function(cohort) {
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

has_verdicts <- function(cohort) {
  any(lengths(cohort[c("effects", "cosinor", "period_differences")]) > 0)
}

trust_sentences <- function(cohort) {
  recordings <- cohort$recordings
  done <- recordings[recordings$status == "done", ]
  n_failed <- nrow(recordings) - nrow(done)
  c(
    if (n_failed > 0) sprintf("%s could not be analysed.", counted(n_failed, "recording")),
    if (nrow(done) > 0) c(data_sentences(done, cohort), fit_sentences(done, cohort)),
    if (cohort$design$periods_confounded) period_caveat,
    if (identical(cohort_setting(cohort, "version"), "0.1.0")) {
      one_line("The windows were estimated by version 0.1.0, which is too sure of itself on real
        recordings. Run av_cohort() again for today's estimates.")
    },
    if (nrow(done) > 0 && !edge_column %in% names(cohort$trends)) {
      one_line("This cohort was stored without the shortest RR intervals of each window, which a
        finding on the refractory period needs. Run av_cohort() again to get them.")
    }
  )
}

data_sentences <- function(done, cohort) {
  design <- cohort$design
  n_mixed <- sum(done$af_burden < 0.95, na.rm = TRUE)
  measured <- !is.na(measured_afr(cohort$trends))
  n_unmeasured <- sum(!tapply(measured, recording_index(cohort$trends), any))
  c(
    one_line(
      "The median recording has %s of valid RR intervals.",
      format_duration(3600 * stats::median(done$data_hours))
    ),
    if (identical(cohort_setting(cohort, "check_rhythm"), "FALSE")) {
      "The heart rhythm was not checked, so other rhythms than AF may be in the results."
    } else if (n_mixed > 0) {
      one_line(
        "Other rhythms than AF are left out, and fill over 5%% of %s.",
        counted(n_mixed, "recording")
      )
    },
    if (!all(done$in_tests)) {
      one_line(
        "Left out of the comparisons, with under 12 h of windows or a span under 20 h: %s.",
        counted(sum(!done$in_tests), "recording")
      )
    },
    if (!design$whole_days && design$kind != "one treatment") {
      one_line("Recordings of less than a day are compared, so a difference in the time of day
        could pass for an effect.")
    },
    if (n_unmeasured > 0 && has_verdicts(cohort)) {
      one_line("The atrial rate was not measured in %s; one rate given for all counts as a guess.
        The verdicts allow for a change in it of 20%%, and a larger one could pass for a change in
        the AV node.", counted(n_unmeasured, "recording"))
    }
  )
}

fit_sentences <- function(done, cohort) {
  percent <- function(share) sprintf("%.0f%%", 100 * share)
  worst <- done[which.max(done$poor_share), ]
  grades <- cohort_grades(compared_trends(cohort))
  unfamiliar <- sum(cohort$trends[["unfamiliar"]], na.rm = TRUE) / nrow(cohort$trends)
  graded <- split(cohort_label(grades$quantity), in_order(as.character(grades$grade)))
  c(
    paste0(
      "The model fits ", percent(stats::weighted.mean(done$poor_share, done$n_windows)),
      " of the windows poorly",
      if (worst$poor_share > 0) {
        sprintf(
          ", and at most %s of a recording (patient %s%s)", percent(worst$poor_share),
          worst$patient, on_treatment(worst$treatment, cohort)
        )
      },
      "."
    ),
    sprintf(
      "In most recordings, %s: %s.", names(graded),
      fold_case(vapply(graded, toString, ""))
    ),
    if (unfamiliar >= flagged_share) {
      one_line(
        "%s of the windows are unlike any that the estimator was trained on.", percent(unfamiliar)
      )
    },
    if (!"refractory_node_cn_250" %in% names(cohort$trends)) {
      one_line("This estimator gives no check under the other coupling node. For one, run the cohort
        again in another folder with cn_refractory = 250.")
    },
    if (length(unique(done$estimator)) > 1) {
      sprintf("The recordings had different estimators: %s.", toString(unique(done$estimator)))
    }
  )
}
