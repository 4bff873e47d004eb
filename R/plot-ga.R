#' Compare runs of the genetic algorithms
#'
#' Draws how well the papers' genetic algorithms search, beside the plain ones that `plain = TRUE`
#' runs. Lines are means over the runs of one kind, and bands one standard deviation.
#'
#' For fits this is figure 5 of Karlsson et al. (2021): the Poincare error of each generation's best
#' set, on 10,000 new beats, against the beats simulated so far for all sets together. Errors are
#' divided by the lowest that any run found for the same series, so runs on several patients can be
#' mixed. A run that has stopped keeps its last error. The plain search has no islands, and scores
#' 750 sets on 5,000 beats in every generation.
#'
#' For tracks it is figure 3 of Karlsson et al. (2022): each window's error, above the Poincare
#' difference, which says how fast the heart rhythm changes there. The plain search ignores that
#' difference. The paper does not give its fixed settings, so every window gets two generations, and
#' the immigrants (40%) and mutation rate of the median window.
#'
#' @param runs A list of results of [av_fit()], or of [av_track()] on one recording, all with
#'   `method = "ga"`. One result alone will do.
#' @return A ggplot.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_poisson(8.57), n_beats = 1500)
#' runs <- lapply(c(FALSE, TRUE), function(plain) av_fit(x, 6, method = "ga", plain = plain))
#' plot_ga(runs)
#' @export
plot_ga <- function(runs) {
  runs <- check_ga_runs(runs)
  if (inherits(runs[[1]], "av_fit")) plot_ga_fits(runs) else plot_ga_tracks(runs)
}

check_ga_runs <- function(runs, call = caller_env()) {
  if (inherits(runs, c("av_fit", "av_track"))) runs <- list(runs)
  all_are <- function(class) all(vapply(runs, inherits, NA, class))
  if (!is.list(runs) || length(runs) == 0 || !(all_are("av_fit") || all_are("av_track"))) {
    abort_argument("runs", "a list of fits, or a list of tracks", runs, call)
  }
  refuse_if <- function(is_wrong, why) {
    wrong <- which(vapply(runs, is_wrong, NA))
    if (length(wrong) > 0) abort_avnode("argument", paste("Run {wrong[1]}", why), call = call)
  }
  refuse_if(has_posterior, "was not made with a search such as {.code method = \"ga\"}.")
  refuse_if(
    \(run) run$settings$weight != runs[[1]]$settings$weight,
    "has another {.arg weight} than the first, so their errors cannot be compared."
  )
  if (all_are("av_fit")) {
    refuse_if(\(run) is.null(run$progress), "holds no record of its search. Fit it again.")
  } else {
    spans <- function(run) run$windows[c("time_start", "time_end")]
    refuse_if(
      \(run) !identical(spans(run), spans(runs[[1]])),
      "has other windows than the first. Tracks must share a recording, window and step."
    )
  }
  unname(runs)
}

# Names each run's kind of search, by the settings in which the runs differ.
search_kinds <- function(runs) {
  is_set <- function(test) vapply(runs, function(run) test(run$settings), NA)
  note <- function(text, holds) ifelse(holds & !all(holds), text, "")
  paste0(
    ifelse(is_set(\(s) isTRUE(s$plain)), "Plain search", "Full search"),
    note(" as published", is_set(\(s) isTRUE(s$published))),
    note(", no pull", is_set(\(s) isFALSE(s$pull))),
    note(", error alone", is_set(\(s) !s$match_rate)),
    note(", any order", is_set(\(s) !s$space$ordered))
  )
}

# `curves` has a vector for each run, with a value at each of `at`. Gives the `mean` and `sd` of
# each `search`, which is named with its number of runs.
mean_curves <- function(curves, at, kinds) {
  do.call(rbind, lapply(sort(unique(kinds), method = "radix"), function(kind) {
    values <- do.call(cbind, curves[kinds == kind])
    n <- ncol(values)
    data.frame(
      search = sprintf("%s (%d %s)", kind, n, ngettext(n, "run", "runs")), at = at,
      mean = rowMeans(values), sd = if (n > 1) apply(values, 1, stats::sd) else 0
    )
  }))
}

plot_mean_curves <- function(curves) {
  searches <- unique(curves$search)
  colours <- rep_len(c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"), length(searches))
  new_plot(curves, ggplot2::aes(
    .data$at, .data$mean,
    colour = .data$search, fill = .data$search, group = interaction(.data$search, .data$stretch)
  )) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = pmax(.data$mean - .data$sd, 0), ymax = .data$mean + .data$sd),
      data = curves[!is.na(curves$search), ], colour = NA, alpha = 0.2
    ) +
    ggplot2::geom_line() +
    ggplot2::geom_point(size = 0.6) +
    ggplot2::scale_colour_manual(
      values = colours, breaks = searches[!is.na(searches)], na.value = "grey15",
      aesthetics = c("colour", "fill"), guide = fitted_legend(searches[!is.na(searches)])
    )
}

plot_ga_fits <- function(runs) {
  series <- vapply(runs, function(run) rlang::hash(valid_runs(run$data)), "")
  lowest <- stats::ave(vapply(runs, \(run) min(run$progress$error), numeric(1)), series, FUN = min)
  kinds <- search_kinds(runs)
  curves <- do.call(rbind, lapply(split(seq_along(runs), kinds), function(members) {
    at <- sort(unique(unlist(lapply(runs[members], function(run) run$progress$beats))))
    errors <- lapply(members, function(i) {
      runs[[i]]$progress$error[findInterval(at, runs[[i]]$progress$beats)] / lowest[i]
    })
    mean_curves(errors, at / 1e6, kinds[members])
  }))
  plot_mean_curves(cbind(curves, stretch = 1)) +
    ggplot2::labs(x = "Beats simulated (millions)", y = "Poincar\u00e9 error / lowest found")
}

plot_ga_tracks <- function(runs) {
  first <- runs[[1]]
  windows <- first$windows
  time <- window_middles(windows)
  errors <- mean_curves(lapply(runs, function(run) run$trends$error), time, search_kinds(runs))
  change <- poincare_differences(first$data, windows, first$settings$window)
  panels <- paste("Poincar\u00e9", c("error", "difference"))
  curves <- rbind(
    cbind(errors, panel = panels[1]),
    data.frame(search = NA, at = time, mean = change, sd = 0, panel = panels[2])
  )
  curves$panel <- factor(curves$panel, panels)
  plot_mean_curves(cbind(curves, stretch = windows$stretch)) +
    facet_panels() +
    scale_x_axis(time_axis(attr(first$data, "start"), range(time))) +
    ggplot2::labs(y = NULL)
}
