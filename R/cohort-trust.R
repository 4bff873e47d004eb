# How far to trust a cohort's results, in plain sentences.

# A recording with a smaller share of AF is pointed out.
min_unremarked_af_burden <- 0.95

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
  n_mixed <- sum(done$af_burden < min_unremarked_af_burden, na.rm = TRUE)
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
        "Other heart rhythms than AF are left out, and fill over %.0f%% of %s.",
        100 * (1 - min_unremarked_af_burden), counted(n_mixed, "recording")
      )
    },
    if (!all(done$in_tests)) {
      one_line(
        "Left out of the comparisons, with under %d h of windows or a span under %d h: %s.",
        min_data_hours, min_span_hours, counted(sum(!done$in_tests), "recording")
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

has_verdicts <- function(cohort) {
  any(lengths(cohort[c("effects", "cosinor", "period_differences")]) > 0)
}
