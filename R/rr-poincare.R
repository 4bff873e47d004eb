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
