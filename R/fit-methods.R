#' Read a fit
#'
#' Methods for the result of [av_fit()].
#'
#' @param object,x An `av_fit`.
#' @param nsim Whole number: how many series to simulate.
#' @param seed Whole number for [set.seed()], or `NULL` to go on with the current stream.
#' @param n_beats Whole number: RR intervals in each series. The default is as many as were fitted.
#' @param ... Must be empty for `simulate()`, and is otherwise ignored.
#' @return
#' * `coef()`: the 12 parameters in ms.
#' * `summary()`: a list of `pathways`, `rhythm` (observed against fitted), `params` and more.
#' * `simulate()`: an [rr_series()] on the recording's sampling clock, or a list of `nsim` of them.
#' * `as.data.frame()`: one row with the 12 parameters, `cn_refractory`, `afr`, `error`, the
#'   per-pathway summaries of [av_sweep()], `heart_rate` and `heart_rate_fitted`.
#' @examples
#' set.seed(1)
#' fit <- av_fit(av_example_day(hours = 0.3), afr = 6, method = "ga")
#' coef(fit)
#' as.data.frame(fit)
#' simulate(fit, n_beats = 100)
#' @name av_fit-methods
NULL

#' @rdname av_fit-methods
#' @export
coef.av_fit <- function(object, ...) {
  object$params
}

#' @rdname av_fit-methods
#' @export
as.data.frame.av_fit <- function(x, ...) {
  data.frame(
    t(x$params),
    cn_refractory = x$cn_refractory, afr = x$afr, error = x$error, t(x$pathways),
    heart_rate = x$rhythm["observed", "heart_rate"],
    heart_rate_fitted = x$rhythm["fitted", "heart_rate"]
  )
}

#' @rdname av_fit-methods
#' @export
simulate.av_fit <- function(object, nsim = 1, seed = NULL, n_beats = sum(object$data$valid), ...) {
  check_no_dots(...)
  simulate_estimate(as.data.frame(object), object$data, nsim, seed, n_beats)
}

# `estimate` is one row of a fit's or track's table.
simulate_estimate <- function(estimate, data, nsim, seed, n_beats, call = caller_env()) {
  nsim <- check_number(nsim, 1, 1e5, whole = TRUE, call = call)
  clock_hz <- attr(data, "clock_hz")
  series <- with_optional_seed(seed, call = call, replicate(nsim, simplify = FALSE, av_simulate(
    estimate, atrial_from_afr(estimate$afr), n_beats,
    cn_refractory = estimate$cn_refractory, clock_hz = if (!is.na(clock_hz)) clock_hz
  )))
  if (nsim == 1) series[[1]] else series
}

#' @rdname av_fit-methods
#' @export
summary.av_fit <- function(object, ...) {
  shown <- c(
    "pathways", "rhythm", "params", "cn_refractory", "afr", "afr_source", "error", "outside_share",
    "method"
  )
  structure(c(object[shown], list(data = summary(object$data))), class = "summary_av_fit")
}

#' @export
print.av_fit <- function(x, ...) {
  print_fit_lead(summary(x))
  print_research_note()
  invisible(x)
}

#' @export
print.summary_av_fit <- function(x, ...) {
  print_fit_lead(x)
  rhythm <- x$rhythm
  colnames(rhythm) <- c("heart rate (bpm)", "RMSSD (ms)", "lag-1 autocorrelation")
  cat("\n")
  print(round(rhythm, 2))
  cat(sprintf("Poincare error %.3g\n", x$error))
  if (x$outside_share > max_outside_share) {
    cat(sprintf("%.0f%% of pairs lie outside the fitted 250-1800 ms.\n", 100 * x$outside_share))
  }
  cat("\nParameters (ms; delays are per node):\n")
  print_params(x$params)
  cat(sprintf("Coupling node: refractory for %.0f ms\n\n", x$cn_refractory))
  x$data$flags <- character()
  print(x$data)
  print_research_note()
  invisible(x)
}

print_fit_lead <- function(x) {
  cat(sprintf(
    "<AV node fit> %s intervals, method \"%s\", atrial rate %s\n\n",
    format_count(x$data$n_valid), x$method, format_afr(x$afr, x$afr_source)
  ))
  print_pathways(function(column, transform) sprintf("%.0f", transform(x$pathways[[column]])))
}

# `cell(column, transform)` formats a per-pathway summary after passing it through `transform`.
print_pathways <- function(cell) {
  table <- rbind(
    "refractory period (ms)" = c(cell("refractory_fp", identity), cell("refractory_sp", identity)),
    "total delay (ms)" = c(cell("delay_fp", identity), cell("delay_sp", identity)),
    "share of beats (%)" = c(
      cell("slow_share", function(share) 100 - 100 * share),
      cell("slow_share", function(share) 100 * share)
    )
  )
  colnames(table) <- c("fast pathway", "slow pathway")
  print(table, quote = FALSE, right = TRUE)
}

print_params <- function(params) {
  print(by_pathway(round(params, 1)))
}

# The 12 values as a table with a row for each pathway.
by_pathway <- function(params) {
  fast <- endsWith(param_names, "_fp")
  table <- rbind(fp = params[fast], sp = params[!fast])
  colnames(table) <- sub("_fp$", "", param_names[fast])
  table
}

print_research_note <- function() {
  cat("\nFor research only: these estimates are not clinically validated.\n")
}
