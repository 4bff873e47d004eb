# A cohort's results in plain sentences.

one_line <- function(format, ...) {
  sprintf(gsub("\n +", " ", format), ...)
}

count_of <- function(n, noun) {
  paste0(n, " ", noun, ifelse(n == 1, "", "s"))
}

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

p_text <- function(p) {
  ifelse(p < 0.001, "p < 0.001", paste("p =", signif(p, 2)))
}

study_sentence <- function(cohort) {
  design <- cohort$design
  recordings <- cohort$recordings
  kind <- c(paired = " compared within patients", "parallel groups" = " in parallel groups")
  paste0(
    count_of(length(unique(recordings$patient)), "patient"), " and ",
    count_of(length(design$treatments), "treatment"), stats::na.omit(kind[design$kind]), "; ",
    sum(recordings$status == "done"), " of ", count_of(nrow(recordings), "recording"), " analysed.",
    if (length(design$adjusted_for) > 0) {
      sprintf(" Effects are adjusted for %s.", toString(design$adjusted_for))
    }
  )
}

# `effects` has the columns of a cohort's.
effect_sentences <- function(effects, checks, term) {
  vapply(seq_len(nrow(effects)), function(i) {
    effect <- effects[i, ]
    label <- paste0(cohort_label(effect$parameter), if (term == "amplitude") ", amplitude")
    if (is.na(effect$estimate)) {
      return(sprintf("%s: not estimated on %s.", label, effect$treatment))
    }
    rising <- effect$estimate >= 0
    words <- if (term == "amplitude") {
      c("smaller", "larger")
    } else if (effect$unit == "ms") {
      c("shorter", "longer")
    } else {
      c("lower", "higher")
    }
    limits <- sort((2 * rising - 1) * c(effect$lower, effect$upper))
    paste0(
      label, ": ", effect_text(abs(effect$estimate), limits[1], limits[2], effect$unit), " ",
      words[1 + rising], " on ", effect$treatment, " than on ", effect$reference,
      verdict_text(effect, checks, term)
    )
  }, "")
}

verdict_text <- function(effect, checks, term) {
  if (effect$verdict == "not tested") {
    return(". There are too few patients to test that.")
  }
  own <- checks[checks$term == term & effect_key(checks) == effect_key(effect), ]
  failed <- paste(own$check[!own$agrees & !is.na(own$p)], collapse = ", or ")
  paste0("; adjusted ", p_text(effect$p_adjusted), ".", switch(effect$verdict,
    "not found" = " That may be chance.",
    "cannot tell" = paste0(" ", effect$caveat),
    fragile = if (nzchar(failed)) {
      sprintf(" This is fragile: it does not hold %s.", failed)
    } else {
      " This is fragile: too few windows fit well to check it."
    },
    found = if (nrow(own) > 0) {
      nodes <- if (nrow(own) > 1) " and under both coupling nodes"
      paste0(" It holds without poor windows", nodes, ".")
    }
  ))
}

# The rhythm of `refractory_node`, and what each drug does to it.
rhythm_sentences <- function(cohort) {
  if (is.null(cohort$cosinor)) {
    return("Not estimated: it needs whole days with a clock start from three patients.")
  }
  effects <- amplitude_effects(cohort$cosinor)
  effects <- effects[effects$parameter == "refractory_node", ]
  checks <- cohort$sensitivity[cohort$sensitivity$term == "amplitude", ]
  effects$unit <- "ms"
  effects$verdict <- effect_verdicts(effects, checks)
  own <- effects[1, ]
  if (is.na(own$estimate)) {
    return("Not estimated: the model could not be fitted.")
  }
  rhythms <- cohort$rhythms[cohort$rhythms$parameter == "refractory_node", ]
  peak <- format_hour(unlist(rhythms[1, paste0("peak_hour", c("", "_lower", "_upper"))]))
  c(
    paste0(
      one_line(
        "%s on %s: it swings %s above and below its daily mean (the amplitude)",
        cohort_label(own$parameter), own$treatment,
        effect_text(own$estimate, own$lower, own$upper, "ms")
      ),
      if (!anyNA(peak)) sprintf(", and is longest at %s (%s to %s)", peak[1], peak[2], peak[3]),
      verdict_text(own, checks, "amplitude")
    ),
    effect_sentences(effects[-1, ], checks, "amplitude")
  )
}

trust_sentences <- function(cohort) {
  recordings <- cohort$recordings
  done <- recordings[recordings$status == "done", ]
  n_failed <- nrow(recordings) - nrow(done)
  c(
    if (n_failed > 0) sprintf("%s could not be analysed.", count_of(n_failed, "recording")),
    if (nrow(done) > 0) c(data_sentences(done, cohort), fit_sentences(done, cohort)),
    if (cohort$design$periods_confounded) period_caveat,
    if (identical(cohort_setting(cohort, "version"), "0.1.0")) {
      one_line("The windows were estimated by version 0.1.0, which is too sure of itself on real
        recordings. Run av_cohort() again for today's estimates.")
    }
  )
}

data_sentences <- function(done, cohort) {
  design <- cohort$design
  n_mixed <- sum(done$af_burden < 0.95, na.rm = TRUE)
  n_unmeasured <- sum(!done$afr_source %in% c("given", "trend"))
  c(
    one_line(
      "The median recording has %s of valid intervals.",
      format_duration(3600 * stats::median(done$data_hours))
    ),
    if (identical(cohort_setting(cohort, "check_rhythm"), "FALSE")) {
      "The rhythm was not checked, so other rhythms than AF may be in the results."
    } else if (n_mixed > 0) {
      one_line(
        "Other rhythms than AF are left out, and fill over 5%% of %s.",
        count_of(n_mixed, "recording")
      )
    },
    if (!all(done$in_tests)) {
      one_line(
        "Left out of the comparisons, with under 12 h of windows or a span under 20 h: %s.",
        count_of(sum(!done$in_tests), "recording")
      )
    },
    if (!design$whole_days && design$kind != "one treatment") {
      one_line("Recordings of less than a day are compared, so a difference in the time of day
        could pass for an effect.")
    },
    if (n_unmeasured > 0) {
      one_line("The atrial rate was not measured in %s, so a drug's effect on the atria cannot be
        told from one on the AV node.", count_of(n_unmeasured, "recording"))
    }
  )
}

fit_sentences <- function(done, cohort) {
  percent <- function(share) sprintf("%.0f%%", 100 * share)
  worst <- done[which.max(done$poor_share), ]
  grades <- cohort_grades(cohort$evidence)
  unfamiliar <- sum(cohort$trends[["unfamiliar"]], na.rm = TRUE) / nrow(cohort$trends)
  graded <- split(cohort_label(grades$quantity), in_order(as.character(grades$grade)))
  c(
    paste0(
      "The model fits ", percent(stats::weighted.mean(done$poor_share, done$n_windows)),
      " of the windows poorly",
      if (worst$poor_share > 0) {
        sprintf(
          ", and at most %s of a recording (patient %s on %s)", percent(worst$poor_share),
          worst$patient, worst$treatment
        )
      },
      "."
    ),
    sprintf(
      "In most recordings, %s: %s.", names(graded),
      tolower(vapply(graded, toString, ""))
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
