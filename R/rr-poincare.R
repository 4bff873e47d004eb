# As in poincare.h.
poincare_edges_ms <- seq(250, 1800, by = 50)
poincare_bins <- length(poincare_edges_ms) - 1

#' Poincare histogram
#'
#' Counts pairs of successive RR intervals in 31 by 31 bins with edges at 250, 300, ... 1,800 ms. A
#' bin holds its lower edge. A pair counts only if both RR intervals are valid and adjacent.
#'
#' @param x An [rr_series()], or a numeric vector of RR intervals in ms.
#' @param ... Must be empty.
#' @return An integer matrix with the earlier interval in rows and the later one in columns, named
#'   by lower edge. Its attribute `outside` is the number of pairs that fall off the grid.
#' @examples
#' counts <- rr_poincare(c(620, 810, 640, NA, 790, 655))
#' sum(counts)
#' @export
rr_poincare <- function(x, ...) {
  check_no_dots(...)
  x <- as_rr_series(x)
  counts <- poincare_counts(valid_runs(x))
  edges <- poincare_edges_ms[seq_len(poincare_bins)]
  structure(
    matrix(counts[-length(counts)], poincare_bins, dimnames = list(rr = edges, next_rr = edges)),
    outside = counts[length(counts)]
  )
}

# The 961 bins and then the pairs outside them, for intervals from valid_runs(). With the places
# `first` and `last` there is a column for each stretch.
poincare_counts <- function(rr, first = NULL, last = length(rr)) {
  counts <- .Call(C_stretch_counts, rr, as.double(first %||% 1), as.double(last))
  if (is.null(first)) drop(counts) else counts
}

poincare_target <- function(rr, weight = "observed") {
  list(counts = poincare_counts(rr), by_simulated = weight == "simulated")
}

# The error of each column of `histograms`.
poincare_error <- function(target, histograms) {
  .Call(C_poincare_error, target, histograms)
}

# Pairs off the grid inform a fit only by their number.
max_outside_share <- 0.05

# For each column of `counts`.
outside_share <- function(counts) {
  counts[nrow(counts), ] / colSums(counts)
}

# Misfit -------------------------------------------------------------------------------------------

# The check of fit: the Poincare error over the error that sampling noise alone would give.

# Series simulated by the model itself seldom pass this; see the validation vignette.
max_misfit <- 2

# Sets the columns `windows` of the histograms `observed` against the columns `rows` of those
# `simulated`, in pairs. Returns each pair's Poincare `error`, and the `noise` that chance gives.
compare_histograms <- function(observed, simulated, windows = 1, rows = 1, by_simulated = FALSE) {
  found <- .Call(C_compare_histograms, list(
    observed = observed, simulated = simulated, windows = as.double(windows),
    rows = as.double(rows), by_simulated = by_simulated
  ))
  list(error = found[1, ], noise = found[2, ])
}

misfit_ratio <- function(observed, simulated, windows = 1, rows = 1) {
  found <- compare_histograms(observed, simulated, windows, rows)
  ifelse(is.finite(found$error) & found$noise > 0, found$error / found$noise, Inf)
}

is_poor_fit <- function(misfit) {
  misfit > max_misfit
}

# A low misfit says nothing of a histogram with a larger share of its pairs off the grid.
max_checked_outside <- 0.2

# Whether the check of fit could say no to each column of `counts`, or has said so. With few pairs,
# chance alone gives as large an error as bigeminy does.
is_checked <- function(misfit, counts) {
  has_power <- colSums(counts) >= min_histogram_pairs & outside_share(counts) <= max_checked_outside
  has_power | is_poor_fit(misfit)
}

unchecked_reason <- function() {
  sprintf(
    "the check needs %d pairs of RR intervals, with %.0f%% of them between 250 and 1,800 ms",
    min_histogram_pairs, 100 * (1 - max_checked_outside)
  )
}

describe_misfit <- function(misfit, checked = TRUE) {
  if (isFALSE(checked)) {
    return(sprintf("The fit is NOT CHECKED: %s.", unchecked_reason()))
  }
  sprintf(
    "%s this recording (misfit %.1f; 1 is perfect, and over %g is poor).",
    if (is_poor_fit(misfit)) "POOR FIT: the model does not reproduce" else "The model reproduces",
    misfit, max_misfit
  )
}

# The same for the windows in a track's `table`.
describe_misfits <- function(table) {
  poor <- is_poor_fit(table$misfit)
  unchecked <- !table$checked
  sentences <- c(
    if (!all(unchecked)) {
      sprintf(
        "Poor fit in %s of %s windows (median misfit %.1f; 1 is perfect, and over %g is poor).",
        format_count(sum(poor)), format_count(nrow(table)),
        stats::median(table$misfit[!unchecked]), max_misfit
      )
    },
    if (any(unchecked)) {
      sprintf(
        "The fit is NOT CHECKED in %s of %s windows: %s.",
        format_count(sum(unchecked)), format_count(nrow(table)), unchecked_reason()
      )
    }
  )
  paste(sentences, collapse = " ")
}
