#' Read a fit
#'
#' Methods for the result of [av_fit()].
#'
#' @param object,x An `av_fit`.
#' @param nsim Whole number: how many series to simulate.
#' @param seed Whole number for [set.seed()], or `NULL` to go on with the current stream.
#' @param n_beats Whole number: RR intervals in each series. The default is as many as were fitted.
#' @param ... Must be empty. `simulate()` refuses other arguments, and the rest warn of them.
#' @return
#' * `coef()`: the 12 parameters in ms.
#' * `summary()`: a list of `pathways`, `rhythm` (observed against fitted), `params`, `misfit` and
#'   more. A posterior adds its 90% `intervals`, and names as `undetermined` the parameters whose
#'   credible interval is at least 80% as wide as a flat prior's. The trained posterior adds
#'   `evidence`, `explanations` and `flags`, as in [av_fit()], and the `traits` `atrial_cv` and
#'   `drift`.
#' * `simulate()`: an [rr_series()] on the recording's sampling clock, or a list of `nsim` of them.
#'   A posterior's series runs in equal parts through its `fitting` draws, not from its mean,
#'   each with its own atrial regularity, drift, breathing, concealment and timing noise.
#' * `as.data.frame()`: one row with the 12 parameters, `cn_refractory`, `afr`, `error`, the
#'   per-pathway summaries of [av_sweep()], `heart_rate`, `heart_rate_fitted`, `misfit` and
#'   `refractory_node`. A posterior adds 90% credible intervals as `<column>_lower` and
#'   `<column>_upper`, and the trained one also `atrial_cv` and `drift`. Last come the
#'   [rr_measures()] that a [track][av_track-methods] has for each window, and `checked`.
#' @examples
#' set.seed(1)
#' fit <- av_fit(av_example_day(hours = 0.3), afr = 6)
#' coef(fit)
#' as.data.frame(fit)
#' simulate(fit, n_beats = 100)
#' @name av_fit-methods
NULL

#' @rdname av_fit-methods
#' @export
coef.av_fit <- function(object, ...) {
  warn_unused_dots(...)
  object$params
}

#' @rdname av_fit-methods
#' @export
as.data.frame.av_fit <- function(x, ...) {
  warn_unused_dots(...)
  trends <- upgrade_estimate(x)$trends
  trends[!names(trends) %in% window_time_names]
}

#' @rdname av_fit-methods
#' @export
simulate.av_fit <- function(object, nsim = 1, seed = NULL, n_beats = sum(object$data$valid), ...) {
  check_no_dots(...)
  simulate_estimate(upgrade_estimate(object)$fitting, object$data, nsim, seed, n_beats)
}

#' @rdname av_fit-methods
#' @export
summary.av_fit <- function(object, ...) {
  warn_unused_dots(...)
  object <- upgrade_estimate(object)
  own <- c(
    "pathways", "rhythm", "params", "cn_refractory", "afr", "error", "outside_share", "misfit",
    "checked"
  )
  result <- c(object[own], shared_summary(object))
  if (has_posterior(object)) {
    result$intervals <- draw_limits(object$draws[quantities_with_limits(object)])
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
    cat("\nParameters (ms; delays are per model node):\n")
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
    "<AV node fit> %s RR intervals, method \"%s\", atrial rate %s\n\n",
    format_count(x$data$n_valid), x$method, format_afr(x$afr, x$afr_source)
  ))
  values <- rbind(x$pathways, if (has_posterior(x)) t(x$intervals[names(x$pathways), ]))
  heading <- if (has_posterior(x)) "mean (90% credible)" else "estimate"
  print_summaries(values, heading, x$evidence)
  print_findings(x, describe_misfit(x$misfit, x$checked))
}

print_param_intervals <- function(x) {
  means <- c(x$params, cn_refractory = x$cn_refractory, afr = x$afr)
  limits <- x$intervals[names(means), ]
  table <- data.frame(round(cbind(mean = means, limits), 1))
  note <- ifelse(names(means) %in% x$undetermined, "not determined", "")
  table[[" "]] <- ifelse(limits[, "lower"] == limits[, "upper"], "given", note)
  cat("\nParameters with 90% credible intervals (ms, but afr in Hz; delays per model node):\n")
  print(table)
  cat("\n")
}

# Each series runs through the rows of `sets` in turn, on the sampling clock of `data`. The sets
# were fitted to its `rows`.
simulate_estimate <- function(sets, data, nsim, seed, n_beats, rows = seq_len(nrow(data))) {
  nsim <- check_number(nsim, 1, 1e5, whole = TRUE)
  n_beats <- check_number(n_beats, 1, max_simulated_beats, whole = TRUE)
  clock_hz <- attr(data, "clock_hz")
  sets <- on_clock(as.matrix(sets), clock_hz)
  sizes <- diff(ceiling(n_beats * (0:nrow(sets)) / nrow(sets)))
  engine <- engine_settings()
  mean_rr <- mean(data$rr[rows][data$valid[rows]])
  one_series <- function(i) {
    # The first interval of each part follows a rested node, and is left out.
    run <- run_patients(sets, max(sizes) + 1, mean_rr, "series", engine)
    signed <- unlist(lapply(seq_along(sizes), \(part) run$series[1 + seq_len(sizes[part]), part]))
    if (anyNA(signed)) abort_status("runaway")
    x <- new_rr_series(
      times_from_intervals(abs(signed)), abs(signed), exclusion(list(), n_beats), new_start(),
      clock_hz, "simulated"
    )
    x$pathway <- pathway_names(signed < 0)
    x
  }
  series <- with_optional_seed(seed, lapply(seq_len(nsim), one_series))
  if (nsim == 1) series[[1]] else series
}

# What the summaries of fits and tracks share.

shared_summary <- function(x) {
  kept <- c("method", "estimator", "afr_source", "explanations", "capped", "evidence", "flags")
  c(x[intersect(kept, names(x))], list(
    traits = if (x$estimator == "trained") typical_traits(x$trends),
    undetermined = undetermined(x), data = summary(x$data)
  ))
}

# The median window's estimate and limits.
typical_traits <- function(trends) {
  vapply(c("atrial_cv", "drift"), function(name) {
    vapply(trends[c(name, limit_names(name))], stats::median, 0, USE.NAMES = FALSE)
  }, c(mean = 0, lower = 0, upper = 0))
}

# `values` has a column a summary, and rows for the estimate and optionally a range around it.
print_summaries <- function(values, heading, evidence) {
  columns <- names(summary_labels)
  shown <- function(x) sprintf("%.0f", shown_scale(columns) * x)
  cells <- shown(values[1, columns])
  if (nrow(values) == 3) {
    cells <- sprintf("%s (%s-%s)", cells, shown(values[2, columns]), shown(values[3, columns]))
  }
  table <- matrix(cells, dimnames = list(unname(summary_labels), heading))
  if (is.null(evidence)) {
    return(print(table, quote = FALSE, right = TRUE))
  }
  evidence <- evidence[match(columns, evidence$quantity), ]
  print(cbind(table, grade = evidence$grade), quote = FALSE, right = TRUE)
  if (any(evidence$grade == "poor fit")) cat("The fit is poor, so the grades are withdrawn.\n")
  cat("\nWith the coupling node's refractory period set as in the papers:\n")
  table <- cbind(
    "shortest RR intervals" = shown(evidence$cn_shortest), "250 ms" = shown(evidence$cn_250)
  )
  rownames(table) <- summary_labels
  print(table, quote = FALSE, right = TRUE)
}

# An explanation below this share is not mentioned.
min_explanation_share <- 0.1

describe_explanations <- function(shares, capped = FALSE) {
  words <- c(slow_pathway = "the slow pathway", coupling_node = "the coupling node")
  likely <- sort(shares[shares >= min_explanation_share], decreasing = TRUE)
  parts <- sprintf("%s (%.0f%%)", words[names(likely)], 100 * likely)
  found <- if (length(likely) == 1) {
    paste("Within the model,", words[names(likely)], "most likely limits the heart rate.")
  } else {
    sprintf(
      "The recording has two explanations: %s or %s limits the heart rate.", parts[1], parts[2]
    )
  }
  cap <- if (capped) {
    sprintf(
      "Because the evidence for the coupling node is weak, avnode caps its probability at %.0f%%.",
      100 * shares[["coupling_node"]]
    )
  }
  paste(c(found, cap), collapse = " ")
}

# `traits` has the columns `atrial_cv` and `drift`, and rows as for print_summaries().
describe_traits <- function(traits) {
  shown <- function(x) sprintf("%.0f%% (%.0f-%.0f%%)", 100 * x[1], 100 * x[2], 100 * x[3])
  paste0(
    "The atrial cycle length varies by ", shown(traits[, "atrial_cv"]),
    " of its mean; wholly random impulses give about 70%. The autonomic tone drifts by ",
    shown(traits[, "drift"]), " within the fitted beats."
  )
}

# `x` is the summary of a fit or a track, and `fit` the sentence on its misfit.
print_findings <- function(x, fit) {
  caveat <- switch(x$estimator,
    ga = "The genetic algorithm gives no credible intervals, and no grades.",
    sampler = paste(
      "These come from the sampler, which assumes steady tone and Poisson input. For a patient its",
      "credible intervals are too narrow, and it does not grade them."
    ),
    trained = c(
      describe_explanations(x$explanations, isTRUE(x[["capped"]])), describe_traits(x$traits)
    )
  )
  cat("\n")
  writeLines(strwrap(c(caveat, fit, sprintf("CAUTION: %s", x$flags)), width = 80))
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
