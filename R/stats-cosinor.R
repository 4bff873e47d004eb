#' Fit a cosine of known period
#'
#' Fits `value = mesor + amplitude * cos(2 * pi * hour / period + acrophase)` by least squares
#' (Karlsson et al. 2022, equation 8).
#'
#' Programs differ in the acrophase's sign. Here it is *added*, in radians from -pi to pi, so a peak
#' at 06:00 has an acrophase of -pi / 2. `peak_hour` needs no convention.
#'
#' Intervals and the test assume independent errors. The windows of a track overlap and follow each
#' other, so for them the intervals are too narrow.
#'
#' @param value Numeric vector, in any unit. `NA` is left out.
#' @param hour Numeric vector in h, one for each value: clock hours, or hours counted on past
#'   midnight. They may be uneven, and `NA` is left out.
#' @param period Positive number in h.
#' @param weights Numeric vector, not negative, one for each value; or `NULL` for equal weights.
#' @param level Number from 0.5 to 0.999: the coverage of the intervals.
#' @return An object of class `av_cosinor`: a list of `mesor`, `amplitude`, `acrophase`, `peak_hour`
#'   (from 0 to `period`), their `intervals` by the delta method, `p` of the F test for zero
#'   amplitude, and `n`. The interval of `peak_hour` is not wrapped at midnight.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' hour <- runif(100, 0, 24)
#' cosinor_fit(500 + 40 * cos(2 * pi * (hour - 4) / 24) + rnorm(100, 0, 20), hour)
#' @export
cosinor_fit <- function(value, hour, period = 24, weights = NULL, level = 0.95) {
  check_numbers(if (is.numeric(value)) value[!is.na(value)] else value, arg = "value")
  check_numbers(if (is.numeric(hour)) hour[!is.na(hour)] else hour, unit = "h", arg = "hour")
  if (length(hour) != length(value)) abort_argument("hour", "as long as `value`", hour)
  period <- check_number(period, 1e-6, unit = "h")
  weights <- check_numbers(
    weights %||% rep(1, length(value)), 0,
    size = length(value), arg = "weights"
  )
  level <- check_number(level, 0.5, 0.999)
  used <- !is.na(value) & !is.na(hour) & weights > 0
  fit <- if (sum(used) > 3) fit_cosine(value[used], hour[used], period, weights[used])
  if (is.null(fit)) {
    abort_avnode("too_short", "A cosine needs four or more values, at three or more phases.")
  }

  df <- sum(used) - 3
  variance <- fit$residual_sum / df
  a <- fit$coefficients[2]
  b <- fit$coefficients[3]
  per_radian <- period / (2 * pi)
  estimate <- c(
    mesor = fit$coefficients[1], amplitude = fit$amplitude, acrophase = fit$acrophase,
    peak_hour = (-fit$acrophase * per_radian) %% period
  )
  turn <- c(0, b, -a) / fit$amplitude^2
  gradient <- rbind(c(1, 0, 0), c(0, a, b) / fit$amplitude, turn, per_radian * turn)
  se <- sqrt(variance * rowSums((gradient %*% matrix(fit$covariance, 3)) * gradient))
  half <- pmin(stats::qt((1 + level) / 2, df) * unname(se), c(Inf, Inf, pi, period / 2))
  intervals <- data.frame(
    term = names(estimate), estimate = unname(estimate),
    lower = pmax(unname(estimate) - half, c(-Inf, 0, -Inf, -Inf)), upper = unname(estimate) + half
  )
  f <- (fit$total_sum - fit$residual_sum) / 2 / variance
  structure(c(as.list(estimate), list(
    intervals = intervals,
    p = if (fit$total_sum > 0) stats::pf(f, 2, df, lower.tail = FALSE) else 1,
    n = sum(used), period = period, level = level, format_version = format_version
  )), class = "av_cosinor")
}

# NULL if the hours cannot fix a cosine.
fit_cosine <- function(value, hour, period = 24, weights = rep(1, length(value))) {
  fit <- .Call(C_cosinor, as.double(value), as.double(hour), weights, period)
  if (!is.null(fit)) {
    fit$amplitude <- sqrt(sum(fit$coefficients[2:3]^2))
    fit$acrophase <- atan2(-fit$coefficients[3], fit$coefficients[2])
  }
  fit
}

#' @export
as.data.frame.av_cosinor <- function(x, ...) {
  x$intervals
}

#' @export
print.av_cosinor <- function(x, ...) {
  cat(sprintf("<Cosinor> %d values, period %g h, %g%% intervals\n", x$n, x$period, 100 * x$level))
  print(x$intervals, digits = 4, row.names = FALSE)
  cat("Zero amplitude: p", sub("^([^<])", "= \\1", format.pval(x$p, 2)), "\n")
  invisible(x)
}
