# Distribution functions are compared at up to this many quantiles of the output. That is exact for
# samples with no more distinct values, and otherwise within 1 / max_pawn_points.
max_pawn_points <- 4096

#' Distribution-based sensitivity analysis
#'
#' Measures how much each input shifts the distribution of each output, from any sample. It is the
#' PAWN method as Plappert et al. (2022) state it in equations 7 to 9.
#'
#' Each input's range is cut into equal intervals. The output within each is compared with bootstrap
#' samples of all outputs by the Kolmogorov-Smirnov distance, and the index is the median over
#' intervals of the median over bootstraps. An input counts as influential if its index is above the
#' `dummy`, the distance that sampling alone gives. Distances are taken at 4,096 quantiles of the
#' output.
#'
#' @param x Data frame or matrix of numbers with one column an input, in any unit.
#' @param y Numeric vector, data frame or matrix with one column an output and as many rows as `x`.
#'   A row with `NA` is left out for that output.
#' @param ... Must be empty.
#' @param intervals Whole number, from 2 to 100: conditioning intervals.
#' @param n_boot Whole number, from 10 to 10,000: bootstrap samples.
#' @param level Number from 0.5 to 0.999: the coverage of `lower` to `upper`, over the bootstraps.
#' @return An object of class `av_pawn`, with `print()`, [plot()][plot.av_pawn] and
#'   `as.data.frame()`, which gives `input`, `output`, `index`, `lower`, `upper` and `dummy`.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' x <- data.frame(a = runif(2000), b = runif(2000), inert = runif(2000))
#' pawn(x, x$a + x$b^2 / 2, n_boot = 100)
#' @export
pawn <- function(x, y, ..., intervals = 15, n_boot = 1000, level = 0.95) {
  check_no_dots(...)
  x <- check_sample(x, "x", missing = FALSE)
  y <- check_sample(y, "y", missing = TRUE)
  intervals <- check_number(intervals, 2, 100, whole = TRUE)
  n_boot <- check_number(n_boot, 10, 10000, whole = TRUE)
  level <- check_number(level, 0.5, 0.999)
  if (nrow(x) != nrow(y) || min(colSums(!is.na(y))) < 5 * intervals) {
    abort_avnode("argument", "{.arg x} and {.arg y} must have equally many rows, and at least
      {5 * intervals} complete ones; they have {nrow(x)} and {nrow(y)}.")
  }
  indices <- lapply(cli::cli_progress_along(y, "Comparing distributions"), function(j) {
    known <- !is.na(y[[j]])
    found <- pawn_indices(x[known, , drop = FALSE], y[[j]][known], intervals, n_boot, level)
    data.frame(input = names(x), output = names(y)[j], found, row.names = NULL)
  })
  structure(list(
    indices = do.call(rbind, indices), x = x, y = y, intervals = intervals, n_boot = n_boot,
    format_version = format_version
  ), class = "av_pawn")
}

check_sample <- function(sample, arg, missing, call = caller_env()) {
  if (is.numeric(sample) && is.null(dim(sample))) sample <- stats::setNames(data.frame(sample), arg)
  if (length(dim(sample)) != 2 || any(dim(sample) == 0)) {
    abort_argument(arg, "a data frame or matrix of numbers", sample, call)
  }
  sample <- as.data.frame(sample)
  for (name in names(sample)) {
    values <- sample[[name]]
    check_numbers(values[!(missing & is.na(values))], arg = paste0(arg, "$", name), call = call)
  }
  sample
}

# The output's `points`, and a function from rows of the sample to their distribution there.
output_distribution <- function(y) {
  points <- sort(unique(as.double(y)))
  if (length(points) > max_pawn_points) {
    points <- unique(
      sort(as.double(y))[ceiling(seq_len(max_pawn_points) / max_pawn_points * length(y))]
    )
  }
  bin <- findInterval(y, points, left.open = TRUE) + 1L
  of <- function(rows) cumsum(tabulate(bin[rows], length(points))) / length(rows)
  list(points = points, of = function(groups) matrix(vapply(groups, of, points), length(points)))
}

conditioning_rows <- function(input, intervals) {
  edges <- seq(min(input), max(input), length.out = intervals + 1)
  split(seq_along(input), findInterval(input, edges, all.inside = TRUE))
}

bootstrap_rows <- function(n, intervals, n_boot) {
  replicate(n_boot, sample.int(n, round(n / intervals), replace = TRUE), simplify = FALSE)
}

pawn_indices <- function(x, y, intervals, n_boot, level) {
  distribution <- output_distribution(y)
  overall <- distribution$of(bootstrap_rows(length(y), intervals, n_boot))
  indices <- vapply(x, function(input) {
    distance <- .Call(C_ks_distances, overall, distribution$of(conditioning_rows(input, intervals)))
    limits <- stats::quantile(apply(distance, 1, stats::median), (1 + c(-1, 1) * level) / 2)
    c(stats::median(apply(distance, 2, stats::median)), limits)
  }, c(index = 0, lower = 0, upper = 0))
  dummy <- .Call(C_ks_distances, overall, overall[, 1, drop = FALSE])[-1]
  data.frame(t(indices), dummy = stats::median(dummy))
}

#' @export
as.data.frame.av_pawn <- function(x, ...) {
  x$indices
}

#' @export
print.av_pawn <- function(x, ...) {
  cat(sprintf("<PAWN indices> %s samples; * above the dummy\n", format_count(nrow(x$x))))
  cells <- sprintf("%.3f%s", x$indices$index, ifelse(x$indices$index > x$indices$dummy, "*", " "))
  table <- matrix(cells, ncol(x$x), dimnames = list(names(x$x), names(x$y)))
  dummy <- sprintf("%.3f ", x$indices$dummy[!duplicated(x$indices$output)])
  print(rbind(table, dummy), quote = FALSE)
  invisible(x)
}
