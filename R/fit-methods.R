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
#' * `summary()`: a list of `pathways`, `rhythm` (observed against fitted), `params`, `misfit` and
#'   more. A posterior adds its 90% `intervals`, and names as `undetermined` the parameters whose
#'   interval is at least 80% as wide as a flat prior's.
#' * `simulate()`: an [rr_series()] on the recording's sampling clock, or a list of `nsim` of them.
#'   A posterior's series runs in equal parts through its `fitting` draws, not from its mean.
#' * `as.data.frame()`: one row with the 12 parameters, `cn_refractory`, `afr`, `error`, the
#'   per-pathway summaries of [av_sweep()], `heart_rate`, `heart_rate_fitted` and `misfit`. A
#'   posterior adds 90% intervals as `<column>_lower` and `<column>_upper`.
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
  table <- data.frame(
    t(x$params),
    cn_refractory = x$cn_refractory, afr = x$afr, error = x$error, t(x$pathways),
    heart_rate = x$rhythm["observed", "heart_rate"],
    heart_rate_fitted = x$rhythm["fitted", "heart_rate"], misfit = x$misfit
  )
  if (has_posterior(x)) table[limit_names(names(x$draws))] <- as.list(t(draw_limits(x$draws)))
  table
}

#' @rdname av_fit-methods
#' @export
simulate.av_fit <- function(object, nsim = 1, seed = NULL, n_beats = sum(object$data$valid), ...) {
  check_no_dots(...)
  simulate_estimate(fitted_sets(object), object$data, nsim, seed, n_beats)
}

# Each series runs through the rows of `sets` in turn.
simulate_estimate <- function(sets, data, nsim, seed, n_beats, call = caller_env()) {
  nsim <- check_number(nsim, 1, 1e5, whole = TRUE, call = call)
  n_beats <- check_number(n_beats, 1, max_simulated_beats, whole = TRUE, call = call)
  clock_hz <- attr(data, "clock_hz")
  sizes <- diff(ceiling(n_beats * (0:nrow(sets)) / nrow(sets)))
  from_row <- function(row) {
    av_simulate(
      sets[row, ], atrial_from_afr(sets$afr[row]), sizes[row],
      cn_refractory = sets$cn_refractory[row], clock_hz = if (!is.na(clock_hz)) clock_hz
    )
  }
  one_series <- function(i) join_simulations(lapply(which(sizes > 0), from_row))
  series <- with_optional_seed(seed, lapply(seq_len(nsim), one_series), call = call)
  if (nsim == 1) series[[1]] else series
}

join_simulations <- function(parts) {
  column <- function(name) do.call(c, lapply(parts, `[[`, name))
  first <- parts[[1]]
  rr <- column("rr")
  x <- new_rr_series(
    first$time[1] + (cumsum(rr) - rr[1]) / 1000, rr, exclusion(list(), length(rr)),
    attr(first, "start"), attr(first, "clock_hz"), "simulated"
  )
  x$pathway <- column("pathway")
  x
}

#' @rdname av_fit-methods
#' @export
summary.av_fit <- function(object, ...) {
  shown <- c(
    "pathways", "rhythm", "params", "cn_refractory", "afr", "afr_source", "error", "outside_share",
    "method", "misfit"
  )
  result <- c(object[shown], list(data = summary(object$data)))
  if (has_posterior(object)) {
    result$intervals <- draw_limits(object$draws)
    result$undetermined <- undetermined(drop(result$intervals %*% c(-1, 1)), object$prior)
  }
  structure(result, class = "summary_av_fit")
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
  if (has_posterior(x)) {
    print_param_intervals(x)
  } else {
    cat("\nParameters (ms; delays are per node):\n")
    print_params(x$params)
    cat(sprintf("Coupling node: refractory for %.0f ms\n\n", x$cn_refractory))
  }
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
  if (has_posterior(x)) cat("Mean (90% interval):\n")
  print_pathways(function(column, transform) {
    value <- sprintf("%.0f", transform(x$pathways[[column]]))
    if (!has_posterior(x)) {
      return(value)
    }
    limits <- sort(transform(x$intervals[column, ]))
    sprintf("%s (%.0f-%.0f)", value, limits[1], limits[2])
  })
  cat("\n", describe_misfit(x$misfit), "\n", sep = "")
}

print_param_intervals <- function(x) {
  means <- c(x$params, cn_refractory = x$cn_refractory, afr = x$afr)
  limits <- x$intervals[names(means), ]
  table <- data.frame(round(cbind(mean = means, limits), 1))
  note <- ifelse(names(means) %in% x$undetermined, "not determined", "")
  table[[" "]] <- ifelse(limits[, "lower"] == limits[, "upper"], "given", note)
  cat("\nParameters with 90% intervals (ms, but afr in Hz; delays are per node):\n")
  print(table)
  cat("\n")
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
