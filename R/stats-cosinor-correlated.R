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
