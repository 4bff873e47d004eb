# A segment is what a search needs to know of a stretch of a recording.

# Enough to give the per-pathway summaries to about 1 ms.
summary_beats <- 20000

# The relative miss in mean RR that doubles a cost: some five standard errors in one window.
doubling_rate_miss <- 0.05

# Pairs off the grid inform a fit only by their number.
max_outside_share <- 0.05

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

outside_share <- function(counts) {
  counts[length(counts)] / sum(counts)
}

# The arguments that av_fit() and av_track() share.
fit_settings <- function(cn_refractory, bounds, ordered, weight, match_rate, effort = 1,
                         call = caller_env()) {
  list(
    cn_refractory = if (!is.null(cn_refractory)) check_cn_refractory(cn_refractory, 1, call),
    space = search_space(bounds, ordered, call),
    weight = check_choice(weight, c("observed", "simulated"), call = call),
    match_rate = check_flag(match_rate, call = call),
    effort = check_number(effort, 0.1, 10, call = call)
  )
}

check_coupling_node <- function(cn_refractory, x, call = caller_env()) {
  typical <- stats::median(x$rr[x$valid])
  if (isTRUE(cn_refractory > typical)) {
    abort_avnode("argument", "{.arg cn_refractory} is {cn_refractory} ms. The model makes no shorter
      interval, but half of those in {.arg x} are under {round(typical)} ms.", call = call)
  }
}

set_columns <- function() c(param_names, "cn_refractory", "afr")
summary_columns <- function() c(pathway_columns, "slow_share")

# What each row of `params` does in a long simulation: the per-pathway summaries and its rhythm.
# With `observed`, a column of Poincare counts for each row, also its `misfit`.
simulated_summaries <- function(params, afr, cn_refractory, observed = NULL, clock_hz = NA) {
  run <- run_batch(
    params, atrial_from_afr(afr), summary_beats, cn_refractory,
    clock_hz = clock_hz, histograms = !is.null(observed), metrics = TRUE
  )
  metrics <- as.data.frame(run$metrics)
  summaries <- cbind(
    metrics[summary_columns()],
    heart_rate = 60000 / metrics$mean_rr, metrics[c("rmssd", "lag1")]
  )
  if (!is.null(observed)) {
    misfit_of <- function(i) misfit_ratio(observed[, i], run$histograms[, i])
    summaries$misfit <- vapply(seq_len(nrow(params)), misfit_of, numeric(1))
  }
  summaries
}

# As resolve_afr(), but a posterior needs no assumed rate.
atrial_rate_for <- function(method, afr, x, call = caller_env()) {
  if (method == "posterior" && is.null(afr)) {
    return(list(source = "estimated", n_outliers = 0L))
  }
  resolve_afr(afr, x, call)
}

known_afr <- function(atrial_rate, from, to) {
  if (atrial_rate$source != "estimated") mean_afr(atrial_rate, from, to)
}

observed_rhythm <- function(rr) {
  c(
    heart_rate = heart_rate(rr), rmssd = sqrt(mean(diff(rr)^2, na.rm = TRUE)),
    lag1 = rr_autocorrelation(rr, 1)
  )
}
