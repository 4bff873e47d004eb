#' Fit a cosine to the circadian variation of a value
#'
#' Fits `value = mesor + amplitude * cos(2 * pi * hour / period + acrophase)` by least squares
#' (Karlsson et al. 2022, equation 8). The mesor is the mean over the period, and the amplitude is
#' how far the curve rises above it.
#'
#' Programs differ in the sign of the acrophase. Here it is *added*, in radians from -pi to pi, so a
#' peak at 06:00 has an acrophase of -pi / 2. `peak_hour` gives the same as a time of day.
#'
#' The times should be spread over the period. If they cover less than about 10 hours of 24, very
#' different curves fit equally well, and you get a warning. A common cause is that the times are
#' fractions of a day, as spreadsheets store them, and not hours.
#'
#' @section Values from one recording:
#' Neighbouring windows of a track resemble each other, so they hold less information than their
#' number suggests. Use `errors = "correlated"` for them, and give the values in order of time. The
#' estimates stay the same, but the confidence intervals and the test then allow for slow random
#' drift. How slow the drift is cannot be told from one day. Drifts that last from half an hour to
#' days are therefore all considered, each weighted by how well it explains the hourly means, and
#' with extra weight on the slow ones.
#'
#' A single day can show only a strong circadian variation, and cannot show that it repeats. Where
#' the variation is not significant, the confidence interval of the amplitude starts at zero, and
#' the peak may lie at any hour.
#'
#' @param value Numeric vector, in any unit. `NA` is left out.
#' @param hour Numeric vector in h, one for each value: clock hours, or hours counted on past
#'   midnight. They may be uneven, and `NA` is left out.
#' @param period Positive number in h.
#' @param weights Numeric vector, not negative, one for each value; or `NULL` for equal weights.
#' @param level Number from 0.5 to 0.999: the level of the confidence intervals.
#' @param errors String: `"independent"` or `"correlated"`.
#' @return An object of class `av_cosinor`: a list of `mesor`, `amplitude`, `acrophase`, `peak_hour`
#'   (from 0 to `period`), their confidence `intervals` by the delta method, `p` of the F test for
#'   zero amplitude, and `n`. The confidence interval of `peak_hour` is not wrapped at midnight.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' hour <- runif(100, 0, 24)
#' cosinor_fit(500 + 40 * cos(2 * pi * (hour - 4) / 24) + rnorm(100, 0, 20), hour)
#' @export
cosinor_fit <- function(value, hour, period = 24, weights = NULL, level = 0.95,
                        errors = c("independent", "correlated")) {
  check_numbers(if (is.numeric(value)) value[!is.na(value)] else value, arg = "value")
  check_numbers(if (is.numeric(hour)) hour[!is.na(hour)] else hour, unit = "h", arg = "hour")
  if (length(hour) != length(value)) abort_argument("hour", "as long as `value`", hour)
  period <- check_number(period, 1e-6, unit = "h")
  weights <- check_numbers(
    weights %||% rep(1, length(value)), 0,
    size = length(value), arg = "weights"
  )
  level <- check_number(level, 0.5, 0.999)
  errors <- check_choice(errors, c("independent", "correlated"))
  used <- !is.na(value) & !is.na(hour) & weights > 0
  fit <- if (sum(used) > 3) fit_cosine(value[used], hour[used], period, weights[used])
  if (is.null(fit)) {
    abort_avnode("too_short", "A cosine needs four or more values, at three or more phases.")
  }

  warn_little_coverage(hour[used], period, weights[used])
  noise <- if (errors == "independent") {
    independent_errors(fit, sum(used))
  } else {
    correlated_errors(value[used], unwrap_hours(hour[used], period), period, weights[used])
  }
  if (is.null(noise)) {
    abort_avnode("too_short", "Correlated errors need values in {min_correlated_hours} or more
      different 24ths of the period.")
  }
  p <- if (fit$total_sum > 0) zero_amplitude_p(fit$coefficients[2:3], noise) else 1
  may_be_flat <- errors == "correlated" && p >= 1 - level
  intervals <- cosinor_intervals(fit, noise, period, level, may_be_flat)
  structure(c(as.list(stats::setNames(intervals$estimate, intervals$term)), list(
    intervals = intervals, p = p, n = sum(used), period = period, level = level, errors = errors,
    format_version = format_version
  )), class = "av_cosinor")
}

# Times that are spread evenly over 10 of 24 hours have this variance along the direction of the
# clock face in which they vary least. With less, a cosine's amplitude can be traded for its mesor.
min_phase_variance <- 0.05

# A longer gap between two times, in periods, does not count towards the hours that they cover.
max_covered_gap <- 1 / 4

# Times in days, from a recording of up to eight, span no more than this share of 24.
max_span_of_days <- 1 / 3

warn_little_coverage <- function(hour, period, weights) {
  angle <- 2 * pi * hour / period
  spread <- stats::cov.wt(cbind(cos(angle), sin(angle)), weights, method = "ML")$cov
  if (min(eigen(spread, symmetric = TRUE, only.values = TRUE)$values) >= min_phase_variance) {
    return(invisible())
  }
  phases <- sort(hour %% period)
  gaps <- diff(c(phases, phases[1] + period))
  is_covered <- gaps < max_covered_gap * period
  covered <- format_number(sum(gaps[is_covered]), 2)
  may_be_days <- diff(range(hour)) <= max_span_of_days * period
  warn_avnode("coverage", c(
    paste("The times in {.arg hour} cover only", covered, "h of the period of {period} h, so the
      mesor and the amplitude may be far off."),
    i = if (may_be_days) "If they are fractions of a day, multiply by 24."
  ))
}

# Hours in order of time step back only at midnight. If more of them do, they are in another order.
min_values_per_day <- 6

# Clock hours in order of time, counted on past midnight. Other hours stay as they are.
unwrap_hours <- function(hour, period) {
  midnights <- c(0, cumsum(diff(hour) < 0))
  are_clock_hours <- all(hour >= 0 & hour <= period)
  in_time_order <- max(midnights) <= length(hour) / min_values_per_day
  if (are_clock_hours && in_time_order) hour + period * midnights else hour
}

# The `covariances` that the coefficients may have, and their `df`. The weights are the probability
# of each covariance, for the mesor and for the wave (the cosine and sine).
independent_errors <- function(fit, n) {
  covariance <- fit$residual_sum / (n - 3) * matrix(fit$covariance, 3)
  list(covariances = list(covariance), mesor_weights = 1, wave_weights = 1, df = n - 3)
}

zero_amplitude_p <- function(wave, noise) {
  distances <- vapply(noise$covariances, function(covariance) {
    scale <- sum(diag(covariance)[2:3])
    if (scale > 0) sum(wave * solve(covariance[2:3, 2:3] / scale, wave, tol = 0)) / scale else Inf
  }, 0)
  sum(noise$wave_weights * stats::pf(distances / 2, 2, noise$df, lower.tail = FALSE))
}

# Half the confidence interval from a mixture of t distributions with the scales `se`.
mixture_half_width <- function(se, weights, df, level) {
  limits <- stats::qt((1 + level) / 2, df) * range(se)
  if (!isTRUE(limits[2] > limits[1] * (1 + 1e-6))) {
    return(limits[2])
  }
  outside <- function(half) sum(weights * 2 * stats::pt(-half / se, df)) - (1 - level)
  stats::uniroot(outside, limits * c(0.99, 1.01), tol = 1e-6 * limits[2])$root
}

cosinor_intervals <- function(fit, noise, period, level, may_be_flat) {
  a <- fit$coefficients[2]
  b <- fit$coefficients[3]
  gradient <- rbind(c(1, 0, 0), c(0, a, b) / fit$amplitude, c(0, b, -a) / fit$amplitude^2)
  se <- vapply(noise$covariances, \(v) sqrt(rowSums((gradient %*% v) * gradient)), numeric(3))
  weights <- noise[c("mesor_weights", "wave_weights", "wave_weights")]
  half <- vapply(1:3, function(i) mixture_half_width(se[i, ], weights[[i]], noise$df, level), 0)
  half_angle <- if (may_be_flat) pi else min(half[3], pi)
  half <- c(half[1:2], half_angle, half_angle * period / (2 * pi))
  estimate <- c(fit$coefficients[1], fit$amplitude, fit$acrophase, peak_hour(a, b, period))
  lower <- estimate - half
  lower[2] <- if (may_be_flat) 0 else max(0, lower[2])
  data.frame(
    term = c("mesor", "amplitude", "acrophase", "peak_hour"), estimate, lower,
    upper = estimate + half
  )
}

peak_hour <- function(cosine, sine, period = 24) {
  (atan2(sine, cosine) * period / (2 * pi)) %% period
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
  cat(sprintf(
    "<Cosinor> %d values, period %g h, %g%% confidence intervals\n", x$n, x$period, 100 * x$level
  ))
  print(x$intervals, digits = 4, row.names = FALSE)
  cat("Zero amplitude: p", sub("^([^<])", "= \\1", format.pval(x$p, 2)), "\n")
  invisible(x)
}

# The uncertainty of a cosine fitted to one series whose errors follow each other. A day holds too
# little to tell how slowly its noise wanders, so every kind of noise below counts, in
# proportion to its restricted likelihood.

# The `time_constant` of the correlation's exponential decay is in periods, and `white` is the share
# of the variance that is white noise.
noise_kinds <- expand.grid(time_constant = c(0.5, 1, 2, 4, 8, 16, 64) / 24, white = c(0, 0.2, 0.5))

# A day of slow noise can look just like circadian variation with brief noise on top. With these
# prior weights, which favour slow noise, under 7% of such days pass for it (inst/bench/cosinor.R).
noise_prior <- noise_kinds$time_constant * ifelse(noise_kinds$white == 0, 2, 1)

# The cosine has three coefficients, and as many hourly means again must be left to show the noise.
min_correlated_hours <- 6

# Means over each 24th of the period, which say all that matters about so slow a wave.
binned_series <- function(value, hour, period, weights) {
  bin <- floor((hour - min(hour)) * 24 / period + 1e-9)
  angle <- 2 * pi * hour / period
  sums <- rowsum(weights * cbind(1, cos(angle), sin(angle), hour / period, value), bin)
  means <- sums / sums[, 1]
  list(x = means[, 1:3, drop = FALSE], time = means[, 4], y = means[, 5], weight = sums[, 1])
}

# As independent_errors(), or NULL if the series is too short.
correlated_errors <- function(value, hour, period, weights) {
  bins <- binned_series(value, hour, period, weights)
  df <- length(bins$y) - 3
  if (length(bins$y) < min_correlated_hours || qr(bins$x)$rank < 3) {
    return(NULL)
  }
  estimator <- solve(crossprod(bins$x, bins$weight * bins$x), t(bins$weight * bins$x))
  apart <- abs(outer(bins$time, bins$time, `-`))
  kinds <- Map(function(time_constant, white) {
    correlation <- (1 - white) * exp(-apart / time_constant) + diag(white + 1e-9, nrow(apart))
    root <- chol(correlation)
    fit <- qr(backsolve(root, bins$x, transpose = TRUE))
    squares <- max(sum(qr.resid(fit, backsolve(root, bins$y, transpose = TRUE))^2), 1e-200)
    list(
      covariance = squares / df * estimator %*% tcrossprod(correlation, estimator),
      log_likelihood = -sum(log(diag(root)), log(abs(diag(qr.R(fit))))) - df / 2 * log(squares)
    )
  }, noise_kinds$time_constant, noise_kinds$white)
  log_likelihood <- vapply(kinds, `[[`, 0, "log_likelihood")
  likelihood <- exp(log_likelihood - max(log_likelihood))
  list(
    covariances = lapply(kinds, `[[`, "covariance"), mesor_weights = proportions(likelihood),
    wave_weights = proportions(likelihood * noise_prior), df = df
  )
}
