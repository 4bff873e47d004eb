# The check of fit: the Poincare error over the error that sampling noise alone would give.

# Series simulated by the model itself seldom pass this; see the validation vignette.
max_misfit <- 2

# A bin's expected term of the error when its count is Poisson with mean `expected`. Above the
# table the count is near enough to its mean.
noise_term <- local({
  means <- c(0, exp(seq(log(0.001), log(100), length.out = 120)))
  counts <- 0:200
  terms <- vapply(means, function(mean) {
    sum(stats::dpois(counts, mean) * (counts - mean)^2 / sqrt(pmax(counts, 1)))
  }, numeric(1))
  function(expected) {
    ifelse(expected > 100, sqrt(expected), stats::approx(means, terms, expected, rule = 2)$y)
  }
})

# Both are histograms as from poincare_counts(). The simulation has noise of its own.
misfit_ratio <- function(observed, simulated) {
  scale <- sum(observed) / sum(simulated)
  if (!is.finite(scale)) {
    return(Inf)
  }
  grid <- simulated[seq_len(poincare_bins^2)]
  noise <- sum(noise_term(scale * grid[grid > 0])) / length(grid) * (1 + scale)
  error <- poincare_error(list(counts = observed, by_simulated = FALSE), as.matrix(simulated))
  if (noise > 0) error / noise else Inf
}

is_poor_fit <- function(misfit) {
  misfit > max_misfit
}

describe_misfit <- function(misfit) {
  sprintf(
    "%s this recording (misfit %.1f; 1 is perfect, and over %g is poor).",
    if (is_poor_fit(misfit)) "POOR FIT: the model does not reproduce" else "The model reproduces",
    misfit, max_misfit
  )
}
