# Plappert 2022, 2.4. Its parameter ranges are those that start Karlsson 2021's search.
plappert <- list(mu = c(100, 250), sigma = c(15, 30), mean_rr = c(300, 1000), cn_refractory = 250)

# Between two batches, progress is shown and R can be interrupted.
max_sets_at_once <- 2000

# Uniform draws that keep the two-pathway rule.
plappert_sets <- function(n) {
  space <- list(lower = starting_bounds["lower", ], upper = starting_bounds["upper", ])
  sample_space(c(space, ordered = TRUE), n)
}

is_physiological <- function(mean_rr) {
  !is.na(mean_rr) & mean_rr >= plappert$mean_rr[1] & mean_rr <= plappert$mean_rr[2]
}

#' Sensitivity of the RR series to the model's inputs
#'
#' Repeats the sensitivity analysis of Plappert et al. (2022), section 2.4, with [pawn()].
#'
#' Sets are drawn uniformly from the paper's Table 1: `r_min` 250 to 600, `r_delta` 0 to 600,
#' `d_min` 0 to 30, `d_delta` 0 to 75 and time constants 50 to 300 ms. The [atrial_pearson()] input
#' has a mean `mu` of 100 to 250 and a standard deviation `sigma` of 15 to 30 ms. A set is accepted
#' if its slow pathway has the shorter refractory period and the longer delay after every rest, and
#' if its mean RR is from 300 to 1,000 ms.
#'
#' @param n Whole number, from 100 to 5 million: sets to accept.
#' @param ... Passed to [pawn()].
#' @param n_beats Whole number, from 100 to 20,000: RR intervals for each set.
#' @return The result of [pawn()], for the outputs `mean_rr`, `rmssd` and `sampen`.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' av_sensitivity(n = 1000, n_beats = 500, n_boot = 50)
#' @export
av_sensitivity <- function(n = 250000, ..., n_beats = 4000) {
  n <- check_number(n, 100, 5e6, whole = TRUE)
  n_beats <- check_number(n_beats, 100, 20000, whole = TRUE)
  pawn(seq_len(500), seq_len(500), ...) # so that a bad argument fails before the long work

  parts <- list()
  n_accepted <- 0
  bar <- local_progress_bar("Simulating", n)
  while (n_accepted < n) {
    size <- min(max_sets_at_once, 2 * n)
    x <- data.frame(
      plappert_sets(size),
      mu = stats::runif(size, plappert$mu[1], plappert$mu[2]),
      sigma = stats::runif(size, plappert$sigma[1], plappert$sigma[2])
    )
    y <- av_sweep(x, atrial_pearson(x$mu, x$sigma), n_beats, cn_refractory = plappert$cn_refractory)
    accepted <- utils::head(cbind(x, y)[is_physiological(y$mean_rr), ], n - n_accepted)
    parts[[length(parts) + 1]] <- as.matrix(accepted, rownames.force = FALSE)
    n_accepted <- n_accepted + nrow(accepted)
    advance_bar(bar, set = n_accepted)
  }
  sample <- do.call(rbind, parts)
  pawn(sample[, c(param_names, "mu", "sigma")], sample[, rr_metric_names], ...)
}
