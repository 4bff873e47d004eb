#' Simulate many parameter sets
#'
#' Runs one simulation for each parameter set on the batch engine, and gives its statistics.
#'
#' The batch engine runs the model of [av_conduct()] in single precision, with an exponential that
#' is right to 0.02% of each curve's amplitude. As the model is chaotic, it agrees with the exact
#' engine in distribution, not beat by beat. Under a tone that changes by less than 5% a second, an
#' impulse keeps the tone with which it entered the AV node. Each set draws from its own random
#' stream. See [avnode-package] for threads.
#'
#' @param params Matrix or data frame in ms with the 12 columns of [av_params()] and one row a set,
#'   or one named vector.
#' @inheritParams av_simulate
#' @param n_beats Whole number, from 2 to 2 million: RR intervals for each set.
#' @param cn_refractory Number in ms, or one for each set: the coupling node's refractory period.
#' @param metrics Character vector: the columns to give.
#'   * `"mean_rr"`, `"rmssd"`: in ms.
#'   * `"sampen"`: as [rr_sampen()]. Its cost grows with the square of `n_beats`.
#'   * `"lag1"`: the correlation between successive RR intervals.
#'   * `"slow_share"`: the share of beats whose impulse entered by the slow pathway, from 0 to 1.
#'   * `"refractory_fp"`, `"refractory_sp"`: the mean refractory period over all activations of the
#'     fast or slow pathway's model nodes, concealed and retrograde ones included, in ms.
#'   * `"delay_fp"`, `"delay_sp"`: the pathway's total delay in ms, which is ten times the mean
#'     delay over the same activations.
#' @return A data frame with one row a set and one column a metric. A set whose echoes multiply
#'   without end gives `NA`, with a warning.
#' @examples
#' set.seed(1)
#' sets <- rbind(av_params(r_min_sp = 250), av_params(r_min_sp = 350))
#' av_sweep(sets, atrial_poisson(8), n_beats = 5000)
#' @export
av_sweep <- function(params, atrial, n_beats, tone = av_tone(), cn_refractory = 250,
                     metrics = c("mean_rr", "rmssd", "sampen")) {
  params <- check_params(params)
  atrial <- check_atrial(atrial, nrow(params))
  n_beats <- check_batch_beats(n_beats)
  tone <- check_tone(tone)
  cn_refractory <- check_cn_refractory(cn_refractory, nrow(params))
  metrics <- check_choice(metrics, c(batch_metrics, "sampen"), several = TRUE)

  entropy <- if ("sampen" %in% metrics) function(series) cbind(sampen = column_sampen(series))
  result <- run_batch(
    params, atrial, n_beats, cn_refractory, tone,
    metrics = TRUE, reduce = entropy
  )
  values <- cbind(result$metrics, result$reduced)
  values[is.nan(values)] <- NA
  warn_runaway(is.na(values[, "mean_rr"]))
  as.data.frame(values[, metrics, drop = FALSE])
}

#' Score parameter sets against a recording
#'
#' Simulates each parameter set on the batch engine of [av_sweep()], and compares its Poincare
#' histogram with that of `x`.
#'
#' With `x` the observed counts of [rr_poincare()], and `s` the simulated ones scaled to the same
#' number of pairs, the error is the mean over the 961 bins of `(x - s)^2 / sqrt(max(x, 1))`
#' (Karlsson et al. 2021, equation 4; the floor of 1 is the package's). Pairs outside the grid count
#' towards both totals. The error grows with the length of `x`, so compare it within one series.
#'
#' If `x` knows its sampling rate, simulated beats are rounded to the same clock, because sampled
#' intervals fall unevenly into the bins.
#'
#' @inheritParams av_sweep
#' @param x An [rr_series()], or a numeric vector of RR intervals in ms.
#' @param afr Number in Hz, from 2 to 15, or one for each set: the atrial fibrillatory rate.
#' @param ... Must be empty.
#' @param cn_refractory Number in ms, or one for each set: the coupling node's refractory period.
#'   `NULL` takes it from the shortest RR intervals of `x`, as described in [av_fit()].
#' @param weight String. `"observed"` divides by the root of the observed count, as Karlsson et al.
#'   (2021) do, and `"simulated"` by that of the simulated count, as their 2022 paper prints it.
#' @return A numeric vector with one error a set. A set whose echoes multiply without end gives
#'   `Inf`, with a warning.
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_poisson(8.57), n_beats = 1000)
#' av_score(rbind(av_params(), av_params(r_min_sp = 350)), x, afr = 6)
#' @export
av_score <- function(params, x, afr, n_beats = 1500, ..., cn_refractory = NULL,
                     weight = c("observed", "simulated")) {
  check_no_dots(...)
  params <- check_params(params)
  x <- as_rr_series(x)
  afr <- check_afr(afr, size = c(1, nrow(params)))
  n_beats <- check_batch_beats(n_beats)
  weight <- check_choice(weight, c("observed", "simulated"))
  rr <- valid_runs(x)
  target <- poincare_target(rr, weight)
  if (sum(target$counts) == 0) {
    abort_avnode("too_short", "{.arg x} has no two valid RR intervals in a row.")
  }
  cn_refractory <- check_cn_refractory(cn_refractory %||% shortest_rr(rr), nrow(params))

  error <- run_batch(
    params, atrial_from_afr(afr), n_beats, cn_refractory,
    target = target, clock_hz = attr(x, "clock_hz")
  )$error
  warn_runaway(is.infinite(error))
  error
}
