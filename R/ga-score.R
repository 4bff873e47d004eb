# A segment is what the genetic algorithm needs to know of a stretch of a recording.

# The relative miss in mean RR that doubles a cost: some five standard errors in one window.
doubling_rate_miss <- 0.05

# `rr` is from valid_runs().
new_segment <- function(rr, afr, clock_hz, settings, engine) {
  list(
    target = poincare_target(rr, settings$weight), atrial = atrial_from_afr(afr),
    cn_refractory = settings$cn_refractory %||% shortest_rr(rr),
    mean_rr = if (settings$match_rate) mean(rr, na.rm = TRUE), clock_hz = clock_hz, engine = engine
  )
}

# The result of run_batch(), with the `cost` that a search ranks by. The Poincare error barely sees
# thin tails, although they move the heart rate, so the cost also grows with the miss in rate.
score_segment <- function(segment, params, n_beats, histograms = FALSE) {
  scores <- run_batch(
    params, segment$atrial, n_beats, segment$cn_refractory,
    target = segment$target, clock_hz = segment$clock_hz,
    histograms = histograms, engine = segment$engine
  )
  miss <- if (is.null(segment$mean_rr)) 0 else scores$mean_rr / segment$mean_rr - 1
  scores$cost <- scores$error * (1 + (miss / doubling_rate_miss)^2)
  scores
}
