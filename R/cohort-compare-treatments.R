#' Compare recording means between treatments
#'
#' Gives Table 3 of Karlsson et al. (2022): each recording's means, tested against baseline as by
#' [compare_paired()] with the Benjamini-Hochberg correction.
#'
#' As in the paper, a track is left out if its windows cover under 12 hours or span under 20, unless
#' that leaves nothing to compare. A patient's repeated recordings on a treatment are averaged. A
#' treatment that shares no patient with the baseline gets the Wilcoxon rank-sum test. These tests
#' adjust for no period or covariate; the `effects` of [av_cohort()] do. A small p value here does
#' not show that a drug acts on the AV node. For that, see the verdicts in `vignette("study")`.
#'
#' Each quantity is the mean of a recording's windows. A cohort's `summary` has those means in the
#' columns that end in `_window_mean`, and in `sdnn_index`.
#'
#' @inheritParams cosinor_mixed
#' @return The result of [compare_paired()], for the parameters, any `heart_rate` and `afr`, and the
#'   measures of [rr_measures()] that tracks have. An atrial rate that was not measured is left out.
#'   For a cohort's trends, each test has the middle recording's `grade`, and a quantity that is
#'   only assumed or fitted poorly is marked in print.
#' @examples
#' set.seed(1)
#' trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = 1:8)
#' trends$heart_rate <- 95 - 15 * (trends$treatment == "drug") + rnorm(nrow(trends), 0, 10)
#' compare_treatments(trends)
#' @export
compare_treatments <- function(trends, baseline = "baseline") {
  check_columns(trends, c("patient", "treatment"))
  trends <- with_refractory_node(as.data.frame(trends))
  treatment <- baseline_first(trends$treatment, baseline)
  if (anyNA(trends[c("patient", "treatment")]) || nlevels(treatment) < 2) {
    abort_avnode("argument", "{.arg trends} must have two or more treatments, and a patient and a
      treatment in every row.")
  }
  if (is_track_table(trends) && "time_end" %in% names(trends)) {
    index <- recording_index(trends)
    whole <- lengths(lapply(split(trends[c("time_start", "time_end")], index), coverage_flags)) == 0
    kept <- compared_recordings(treatment[!duplicated(index)], whole, levels(treatment)[1])
    if (!all(kept)) {
      inform_avnode("short", "Leaving out {sum(!kept)} recording{?s} of less than a day.")
    }
    trends <- trends[kept[index], ]
  }
  columns <- mean_columns(trends)
  if (!is_track_table(trends)) {
    return(compare_means(recording_means(trends, columns), columns, levels(treatment)[1]))
  }
  # No effect is tested on an atrial rate that is a guess.
  trends$afr <- measured_afr(trends)
  means <- recording_means(trends, columns)
  compare_means(means, columns, levels(treatment)[1], cohort_grades(trends) %||% list())
}

# The recordings that are `whole` days, or all if those leave nothing to compare.
compared_recordings <- function(treatment, whole, baseline) {
  enough <- baseline %in% treatment[whole] &&
    (any(treatment[whole] != baseline) || all(treatment == baseline))
  whole | !enough
}

# `means` has a row for each recording. `grades` is that of cohort_grades(), for a table of tracks.
compare_means <- function(means, columns, baseline, grades = NULL) {
  groups <- baseline_first(means$treatment, baseline)
  pairs <- cbind(levels(groups)[1], levels(groups)[-1])
  test <- function(pair) {
    found <- paired_or_separate_test(pair)
    n <- if (found[["n_pairs"]] > 0) rep(found[["n_pairs"]], 2) else colSums(!is.na(pair))
    c(found, n_patients = n[[2]], n_reference = n[[1]])
  }
  found <- compare_groups(means[columns], in_order(means$patient), groups, pairs, "BH", test)
  if (!is.null(grades)) found$tests$grade <- grade_in(grades, found$tests$value)
  found$tests <- ordered_columns(found$tests, NULL, c("n_patients", "n_reference"))
  found
}

mean_columns <- function(trends) {
  rates <- intersect(c("heart_rate", "afr"), names(trends))
  columns <- union(trend_parameters(trends, NULL), rates)
  columns[order(columns %in% track_measure_columns())]
}

# A row a recording, in the order of recording_index().
recording_means <- function(trends, columns = mean_columns(trends)) {
  index <- recording_index(trends)
  values <- as.matrix(trends[columns])
  total <- function(x) rowsum(x, index, na.rm = TRUE)
  ids <- recording_ids(trends)[!duplicated(index), ]
  data.frame(
    ids[1:2], nan_to_na(total(values) / total(0 + !is.na(values))), ids[-(1:2)],
    row.names = NULL, check.names = FALSE
  )
}
