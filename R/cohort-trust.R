# The cautions that apply to a cohort's results, in plain sentences, the gravest first.

# A recording with more poorly fitted windows than this is pointed out.
many_poor_share <- 0.25

# A recording with a smaller share of AF is pointed out.
min_unremarked_af_burden <- 0.95

trust_sentences <- function(cohort) {
  compared <- cohort$recordings[cohort$recordings$in_tests, ]
  c(
    character(), cohort[["upgrade_cautions"]], design_cautions(cohort),
    if (nrow(compared) > 0) fit_cautions(compared, cohort), flow_caution(cohort),
    if (nrow(compared) > 0) data_cautions(compared, cohort), diary_caution(cohort)
  )
}

design_cautions <- function(cohort) {
  design <- cohort$design
  if (is.null(cohort$comparison)) {
    return(NULL)
  }
  c(
    design$cautions, if (design$periods_confounded) period_caveat,
    if (!design$whole_days) {
      one_line("Recordings of less than a day are compared, so a difference in the time of day
        could pass for an effect.")
    }
  )
}

flow_caution <- function(cohort) {
  flow <- cohort$flow[cohort$flow$step == "left out", ]
  n <- tapply(flow$recordings, in_order(flow$reason), sum)
  if (length(n) > 0) {
    sprintf(
      "The results leave out %d of the %s: %s.", sum(n),
      counted(nrow(cohort$recordings), "recording"),
      paste(sprintf("%s (%d)", names(n), n), collapse = "; ")
    )
  }
}

diary_caution <- function(cohort) {
  lacking <- lengths(lapply(cohort$sources, `[[`, "periods")) == 0
  n <- sum(lacking & cohort$recordings$in_tests[seq_along(lacking)])
  if (n > 0 && !all(lacking)) {
    sprintf(
      "The diary has no line for %s, which the comparison of periods therefore leaves out.",
      counted(n, "recording")
    )
  }
}

data_cautions <- function(compared, cohort) {
  n_mixed <- sum(compared$af_burden < min_unremarked_af_burden, na.rm = TRUE)
  means <- compared_means(cohort)
  given <- means$afr_measured | compared$afr_source %in% c("given", "trend")
  c(
    if (!all(means$afr_measured) && has_verdicts(cohort)) {
      one_line(
        "The atrial rate was not measured in %s%s. The verdicts allow for a change in it of 20%%,
        and a larger one could pass for a change in the AV node.",
        counted(sum(!means$afr_measured), "recording"),
        if (any(given & !means$afr_measured)) "; a rate that is copied counts as a guess" else ""
      )
    },
    if (identical(cohort_setting(cohort, "check_rhythm"), "FALSE")) {
      "The heart rhythm was not checked, so other rhythms than AF may be in the results."
    } else if (n_mixed > 0) {
      one_line(
        "Other heart rhythms than AF are left out, and fill over %.0f%% of %s.",
        100 * (1 - min_unremarked_af_burden), counted(n_mixed, "recording")
      )
    }
  )
}

fit_cautions <- function(compared, cohort) {
  grade <- grade_in(cohort_grades(compared_means(cohort)), "refractory_node")
  n_poor <- sum(compared$poor_share > many_poor_share, na.rm = TRUE)
  unfamiliar <- sum(cohort$trends[["unfamiliar"]], na.rm = TRUE) / nrow(cohort$trends)
  unchecked <- sum(cohort$trends[["checked"]] %in% FALSE) / nrow(cohort$trends)
  c(
    if (!grade %in% c("measured", NA)) {
      sprintf('In most recordings the rate-limiting refractory period has the grade "%s".', grade)
    },
    if (all(compared$estimator == "ga")) {
      flag_fixed_node(cohort$trends, !identical(cohort_setting(cohort, "cn_refractory"), "NULL"))
    },
    if (n_poor > 0) {
      sprintf(
        "The model fits over %.0f%% of the windows poorly in %s.", 100 * many_poor_share,
        counted(n_poor, "recording")
      )
    },
    if (unchecked >= flagged_share) {
      sprintf("The fit could not be checked in %.0f%% of the windows.", 100 * unchecked)
    },
    if (unfamiliar >= flagged_share) {
      sprintf(
        "%.0f%% of the windows are unlike any that the estimator was trained on.", 100 * unfamiliar
      )
    },
    if (has_verdicts(cohort) && !"refractory_node_cn_250" %in% names(cohort$trends)) {
      one_line("This estimator gives no check under the other coupling node. For one, run the cohort
        again in another folder with cn_refractory = 250.")
    },
    if (length(unique(compared$estimator)) > 1) {
      sprintf("The recordings had different estimators: %s.", toString(unique(compared$estimator)))
    }
  )
}

has_verdicts <- function(cohort) {
  any(lengths(cohort[c("effects", "cosinor", "period_differences")]) > 0)
}
