# How well each pair of factors explains one patient's changes between positions.

tone_summaries <- function(metrics) {
  cbind(log(metrics[, "mean_rr"]), log(metrics[, "rmssd"]), metrics[, "lag1"])
}

quadratic_terms <- function(factors) {
  r <- log(factors$refractory)
  d <- log(factors$delay)
  cbind(1, r, d, r^2, r * d, d^2)
}

# One patient's log-likelihood at each row of `grid`, in a column for each later position.
tone_likelihoods <- function(observed, sets, grid, atrial, n_beats = 2000, n_repeats = 20) {
  n_sets <- nrow(sets)
  run <- function(row, n_beats, factors) {
    each <- factors[rep(seq_len(nrow(factors)), each = n_sets), ]
    scale <- cbind(each$refractory, each$delay, 1)[, c(1, 1, 3, 1, 1, 3, 2, 2, 3, 2, 2, 3)]
    atrial[c("mean", "sd")] <- list(observed$mu[row], observed$sigma[row])
    tone_summaries(run_batch(
      sets[rep(seq_len(n_sets), nrow(factors)), , drop = FALSE] * scale, atrial, n_beats,
      plappert$cn_refractory * each$refractory,
      metrics = TRUE
    )$metrics)
  }
  neutral <- data.frame(refractory = rep(1, n_repeats), delay = 1)
  repeats <- run(1, n_beats, neutral)
  set_of <- rep(seq_len(n_sets), n_repeats)
  reference <- rowsum(repeats, set_of) / n_repeats
  noise_a_beat <- n_beats * crossprod(repeats - reference[set_of, ]) / (length(set_of) - n_sets)

  levels <- seq(min(grid), max(grid), length.out = 5)
  design <- expand.grid(refractory = levels, delay = levels)
  terms <- quadratic_terms(grid)
  later <- seq_len(nrow(observed))[-1]
  likelihoods <- vapply(later, function(row) {
    change <- drop(diff(tone_summaries(observed[c(1, row), ])))
    simulated <- run(row, n_beats, design)
    noise <- noise_a_beat * sum(1 / observed$n_intervals[c(1, row)])
    by_set <- vapply(seq_len(n_sets), function(k) {
      own <- simulated[seq(k, by = n_sets, length.out = nrow(design)), ]
      surface <- stats::lm.fit(quadratic_terms(design), sweep(own, 2, reference[k, ] + change))
      # What the surface cannot follow counts as noise too.
      spread <- noise + crossprod(surface$residuals) / surface$df.residual + diag(1e-10, 3)
      miss <- terms %*% surface$coefficients
      -(stats::mahalanobis(miss, FALSE, spread) + log(det(spread))) / 2
    }, grid$delay)
    log(rowMeans(exp(by_set - max(by_set))) + 1e-300)
  }, grid$delay)
  structure(likelihoods, dimnames = list(NULL, as.character(observed$position[later])))
}
