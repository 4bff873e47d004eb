#' Compare recording means between treatments
#'
#' Gives Table 3 of Karlsson et al. (2022): each recording's means, tested against baseline by
#' [compare_paired()] with the Benjamini-Hochberg correction.
#'
#' @inheritParams cosinor_mixed
#' @return The result of [compare_paired()], for the parameters and any `heart_rate` and `afr`.
#' @examples
#' set.seed(1)
#' trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = 1:8)
#' trends$heart_rate <- 95 - 15 * (trends$treatment == "drug") + rnorm(nrow(trends), 0, 10)
#' compare_treatments(trends)
#' @export
compare_treatments <- function(trends, baseline = "baseline") {
  check_columns(trends, c("patient", "treatment"))
  means <- recording_means(trends)
  means$treatment <- baseline_first(means$treatment, baseline)
  compare_paired(
    means, names(means)[-(1:2)], "treatment", "patient",
    reference = levels(means$treatment)[1], adjust = "BH"
  )
}

recording_means <- function(trends, call = caller_env()) {
  columns <- trend_parameters(trends, NULL, call)
  columns <- union(columns, intersect(c("heart_rate", "afr"), names(trends)))
  recording <- paste(as.integer(in_order(trends$patient)), as.integer(in_order(trends$treatment)))
  values <- as.matrix(trends[columns])
  total <- function(x) rowsum(x, recording, reorder = FALSE, na.rm = TRUE)
  means <- total(values) / total(0 + !is.na(values))
  data.frame(
    as.data.frame(trends)[!duplicated(recording), c("patient", "treatment")], nan_to_na(means),
    row.names = NULL, check.names = FALSE
  )
}
