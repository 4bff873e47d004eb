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
  if (is_track(runs[[1]])) plot_ga_tracks(runs) else plot_ga_fits(runs)
}

check_ga_runs <- function(runs) {
  if (inherits(runs, c("av_fit", "av_track"))) runs <- list(runs)
  all_are <- function(class) all(vapply(runs, inherits, NA, class))
  if (!is.list(runs) || length(runs) == 0 || !(all_are("av_fit") || all_are("av_track"))) {
    abort_argument("runs", "a list of fits, or a list of tracks", runs)
  }
  refuse_if <- function(is_wrong, why) {
    wrong <- which(vapply(runs, is_wrong, NA))
    if (length(wrong) > 0) abort_avnode("argument", paste("Run {wrong[1]}", why))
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

# The `search` "Difference" is none, and is black. `...` is for new_plot().
plot_mean_curves <- function(curves, ...) {
  curves[c("lower", "upper")] <- list(pmax(curves$mean - curves$sd, 0), curves$mean + curves$sd)
  curves$line <- paste(curves$search, curves[["stretch"]])
  searched <- curves[curves$search != "Difference", ]
  searches <- unique(searched$search)
  mapping <- ggplot2::aes(.data$at, .data$mean, colour = .data$search, group = .data$line)
  new_plot(curves, mapping, ...) +
    ggplot2::geom_ribbon(aes_limits(fill = .data$search), searched, colour = NA, alpha = 0.2) +
    ggplot2::geom_line() +
    ggplot2::geom_point(size = 0.6) +
    scale_series(c(colours_for(searches), Difference = "grey15"), searches)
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
  plot_mean_curves(curves, "Beats simulated (millions)", "Poincar\u00e9 error / lowest found")
}

plot_ga_tracks <- function(runs) {
  first <- runs[[1]]
  windows <- first$windows
  time <- window_middles(windows)
  errors <- mean_curves(lapply(runs, function(run) run$trends$error), time, search_kinds(runs))
  change <- poincare_differences(first$data, windows, first$settings$window)
  panels <- paste("Poincar\u00e9", c("error", "difference"))
  curves <- rbind(errors, data.frame(search = "Difference", at = time, mean = change, sd = 0))
  curves$panel <- factor(curves$search == "Difference", c(FALSE, TRUE), panels)
  plot_mean_curves(cbind(curves, stretch = windows$stretch)) +
    scale_x_axis(time_axis(attr(first$data, "start"), range(time)))
}
