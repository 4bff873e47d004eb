# Distribution functions are compared at up to this many quantiles of the output. That is exact for
# samples with no more distinct values, and otherwise within 1 / max_pawn_points.
max_pawn_points <- 4096

# Fewer rows than this make no distribution to compare.
min_rows_per_slice <- 5

#' Distribution-based sensitivity analysis
#'
#' Measures how much each input shifts the distribution of each output, from any sample. It is the
#' PAWN method as Plappert et al. (2022) state it in equations 7 to 9.
#'
#' Each input's range is cut into equal slices. The output within each is compared with bootstrap
#' samples of all outputs by the Kolmogorov-Smirnov distance, and the index is the median over
#' slices of the median over bootstraps. Distances are taken at 4,096 quantiles of the output.
#'
#' The paper calls an input influential if its index is above the `dummy`, the distance that
#' sampling alone gives. An inert input passes that rule about half of the time, and nearly always
#' if it is skewed, as its outer slices then hold few rows.
#'
#' `influential` comes from a test instead. The input is cut into slices of equal counts, and
#' their squared distances from the whole output, weighted by the counts, are added up. That sum is
#' compared with 199 shuffles of the output, and `influential` is `p <= 0.025`. So it is `TRUE` for
#' at most 2.5% of inert inputs, whatever their distribution, if the rows are independent. It says
#' that the output depends on the input, or on another input that is tied to it. The index says how
#' much: in a large sample even a trifling influence is found.
#'
#' @param x Data frame or matrix of numbers with one column an input, in any unit.
#' @param y Numeric vector, data frame or matrix with one column an output and as many rows as `x`.
#'   A row with `NA` is left out for that output.
#' @param ... Must be empty.
#' @param intervals Whole number, from 2 to 100: the number of slices.
#' @param n_boot Whole number, from 10 to 10,000: bootstrap samples.
#' @param level Number from 0.5 to 0.999: the coverage of `lower` to `upper`, over the bootstraps.
#' @return An object of class `av_pawn`, with `print()`, [plot()][plot.av_pawn] and
#'   `as.data.frame()`, which gives `input`, `output`, `index`, `lower`, `upper`, `dummy`,
#'   `influential` and `p` (at least 0.005).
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
  if (nrow(x) != nrow(y) || min(colSums(!is.na(y))) < min_rows_per_slice * intervals) {
    abort_avnode("argument", "{.arg x} and {.arg y} must have equally many rows, and at least
      {min_rows_per_slice * intervals} complete ones; they have {nrow(x)} and {nrow(y)}.")
  }
  indices <- lapply_with_bar(seq_along(y), "Comparing distributions", function(j) {
    known <- !is.na(y[[j]])
    found <- pawn_indices(x[known, , drop = FALSE], y[[j]][known], intervals, n_boot, level)
    data.frame(input = names(x), output = names(y)[j], found, row.names = NULL)
  })
  indices <- data.frame(do.call(rbind, indices), influence_tests(x, y, intervals))
  structure(list(
    indices = indices, x = x, y = y, intervals = intervals, n_boot = n_boot,
    format_version = format_version
  ), class = "av_pawn")
}

check_sample <- function(sample, arg, missing) {
  if (is.numeric(sample) && is.null(dim(sample))) sample <- stats::setNames(data.frame(sample), arg)
  if (length(dim(sample)) != 2 || any(dim(sample) == 0)) {
    abort_argument(arg, "a data frame or matrix of numbers", sample)
  }
  sample <- as.data.frame(sample)
  for (name in names(sample)) {
    values <- sample[[name]]
    check_numbers(values[!(missing & is.na(values))], arg = paste0(arg, "$", name))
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

# The rows in each slice of equal width.
conditioning_rows <- function(input, n_slices) {
  edges <- seq(min(input), max(input), length.out = n_slices + 1)
  split(seq_along(input), findInterval(input, edges, all.inside = TRUE))
}

bootstrap_rows <- function(n, n_slices, n_boot) {
  replicate(n_boot, sample.int(n, round(n / n_slices), replace = TRUE), simplify = FALSE)
}

pawn_indices <- function(x, y, n_slices, n_boot, level) {
  distribution <- output_distribution(y)
  overall <- distribution$of(bootstrap_rows(length(y), n_slices, n_boot))
  indices <- vapply(x, function(input) {
    distance <- .Call(C_ks_distances, overall, distribution$of(conditioning_rows(input, n_slices)))
    limits <- stats::quantile(apply(distance, 1, stats::median), (1 + c(-1, 1) * level) / 2)
    c(stats::median(apply(distance, 2, stats::median)), limits)
  }, c(index = 0, lower = 0, upper = 0))
  dummy <- .Call(C_ks_distances, overall, overall[, 1, drop = FALSE])[-1]
  data.frame(t(indices), dummy = stats::median(dummy))
}

# With 199 shuffles, p is a multiple of 1 / 200, so the level can be met exactly.
n_shuffles <- 199
influence_level <- 0.025

# `influential` and `p`, with a row for each input within each output.
influence_tests <- function(x, y, n_slices) {
  p <- lapply_with_bar(seq_along(y), "Testing influence", function(j) {
    known <- !is.na(y[[j]])
    shuffle_p_values(x[known, , drop = FALSE], y[[j]][known], n_slices)
  })
  p <- unlist(p, use.names = FALSE)
  data.frame(influential = p <= influence_level, p)
}

shuffle_p_values <- function(x, y, n_slices) {
  distribution <- output_distribution(y)
  overall <- distribution$of(list(seq_along(y)))
  statistic <- function(groups) {
    sum(lengths(groups) * .Call(C_ks_distances, overall, distribution$of(groups))^2)
  }
  groups <- lapply(x, equal_count_rows, n_slices)
  # Chance depends on the groups' sizes alone, so inputs without ties share their shuffles.
  sizes <- lapply(groups, function(rows) sort(unname(lengths(rows))))
  chance <- lapply(unique(sizes), function(size) {
    group <- factor(rep(seq_along(size), size))
    replicate(n_shuffles, statistic(split(sample.int(length(y)), group)))
  })
  # A shuffle that ties with the sample counts against it, whatever the rounding of the sum.
  reached <- mapply(
    function(rows, shuffled) sum(shuffled >= statistic(rows) * (1 - 1e-9)),
    groups, chance[match(sizes, unique(sizes))]
  )
  (1 + reached) / (1 + n_shuffles)
}

# Equal values stay together, and one that fills several slices does not swallow the others.
equal_count_rows <- function(input, n_slices) {
  split(seq_along(input), as.integer(ceiling(rank(input) * n_slices / length(input))))
}

#' @export
as.data.frame.av_pawn <- function(x, ...) {
  warn_unused_dots(...)
  if (!is.null(x$indices[["influential"]])) {
    return(x$indices)
  }
  # A stored result without the test holds the sample that it needs.
  data.frame(x$indices, with_fixed_seed(1, influence_tests(x$x, x$y, x$intervals)))
}

#' @export
print.av_pawn <- function(x, ...) {
  cat(sprintf("<PAWN indices> %s samples; * influential\n", format_count(nrow(x$x))))
  indices <- as.data.frame(x)
  cells <- sprintf("%.3f%s", indices$index, ifelse(indices$influential, "*", " "))
  table <- matrix(cells, ncol(x$x), dimnames = list(names(x$x), names(x$y)))
  dummy <- sprintf("%.3f ", indices$dummy[!duplicated(indices$output)])
  print(rbind(table, dummy), quote = FALSE)
  invisible(x)
}
