#' Compare two fits
#'
#' Gives the change from one fit to another, such as from baseline to a drug. `plot()` draws the
#' curves of both, as Karlsson et al. (2021) do in their figure 6.
#'
#' Two posteriors give credible intervals. They must come from separate stretches of data, because
#' their errors are taken to be independent. The credible intervals do not include a patient's
#' variation from hour to hour.
#'
#' The genetic algorithm has no posterior. Give a list of repeated searches of each recording, and
#' the result has their means and standard deviations, as in the paper. That spread shows only how
#' much the search varies on the same beats, so no interval or probability is given.
#'
#' @param first,second Two results of [av_fit()] with `method = "posterior"`. Or, from the genetic
#'   algorithm, each a fit or a list of fits to the same RR intervals.
#' @param ... Must be empty.
#' @param level Number from 0.01 to 0.99: the level of the credible intervals.
#' @param labels Two different strings that name the fits in the plot.
#' @param x The result of `compare_fits()`.
#' @return A data frame of class `av_fit_comparison` with one row a `quantity`, named and in units
#'   as in [confint.av_fit()]: the means `first` and `second`, and their `difference` (second less
#'   first). Posteriors add `difference_lower`, `difference_upper`, `p_increase` (the probability of
#'   a rise) and `grade` (the lower of the two fits' grades). Searches add `first_sd` and
#'   `second_sd`. `plot()` returns a ggplot.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' fit_under <- function(tone) {
#'   x <- av_simulate(av_params(), atrial_poisson(8.57), n_beats = 500, tone = tone)
#'   av_fit(x, afr = 6)
#' }
#' change <- compare_fits(fit_under(av_tone()), fit_under(av_tone(1.2)))
#' change[1:6, ]
#' @export
compare_fits <- function(first, second, ..., level = 0.9, labels = c("First", "Second")) {
  check_no_dots(...)
  sides <- list(compared_fits(first), compared_fits(second))
  searched <- !has_posterior(sides[[1]][[1]])
  if (searched == has_posterior(sides[[2]][[1]])) {
    abort_avnode("argument", c(
      "Only one of {.arg first} and {.arg second} comes from the genetic algorithm.",
      i = "Fit both recordings with one {.arg method}."
    ))
  }
  if (!have_same_estimator(sides[[1]][[1]], sides[[2]][[1]])) {
    warn_avnode("estimator", c(
      "The two fits come from different releases of avnode, whose estimates may differ.",
      i = "Fit both recordings with one release, or part of the change may be the estimator's."
    ))
  }
  tails <- interval_tails(level)
  if (!is.character(labels) || length(labels) != 2 || anyNA(labels) || anyDuplicated(labels)) {
    abort_argument("labels", "two different strings", labels)
  }
  sides <- lapply(stats::setNames(sides, labels), lapply, upgrade_estimate)
  tables <- lapply(sides, \(fits) do.call(rbind, lapply(fits, as.data.frame)))
  columns <- c(summary_columns(), set_columns())
  draws <- lapply(if (searched) tables else lapply(sides, \(fits) fits[[1]]$draws), `[`, columns)
  table <- data.frame(
    quantity = columns, first = colMeans(draws[[1]]), second = colMeans(draws[[2]]),
    row.names = NULL
  )
  table$difference <- table$second - table$first
  if (searched) {
    table[c("first_sd", "second_sd")] <- lapply(draws, \(x) unname(vapply(x, stats::sd, 0)))
    if (!is.null(flag_fixed_node(do.call(rbind, draws)))) {
      inform_avnode("fixed_node", "In some searches {.field refractory_node} is just the coupling
        node's fixed period, which they did not estimate.")
    }
  } else {
    table <- cbind(table, credible_change(draws[[1]], draws[[2]], tails))
    grades <- lapply(sides, \(fits) grade_in(fits[[1]]$evidence, columns))
    table$grade <- lower_grade(grades[[1]], grades[[2]])
  }

  misfit <- vapply(tables, \(rows) stats::median(rows$misfit), 0)
  if (any(is_poor_fit(misfit))) {
    warn_avnode("misfit", c(
      "The model fits {.val {labels[is_poor_fit(misfit)]}} poorly.",
      i = "The comparison leaves that mismatch out, and may look more certain than it is."
    ))
  }
  band <- if (searched) mean_and_sd else \(x) stats::quantile(x, c(0.5, tails))
  structure(
    table,
    curves = lapply(draws, curve_bands, band), level = level, misfit = misfit,
    searches = if (searched) lengths(sides), format_version = format_version,
    class = c("av_fit_comparison", "data.frame")
  )
}

# One side of a comparison, as a list of fits.
compared_fits <- function(x, arg = caller_arg(x)) {
  fits <- if (inherits(x, "av_fit")) list(x) else x
  if (!is.list(fits) || length(fits) == 0 || !all(vapply(fits, inherits, NA, "av_fit"))) {
    abort_argument(arg, "a result of `av_fit()`, or a list of them", x)
  }
  repeats <- vapply(fits, function(fit) {
    !has_posterior(fit) && identical(valid_runs(fit$data), valid_runs(fits[[1]]$data))
  }, NA)
  if (length(fits) > 1 && !all(repeats)) {
    abort_avnode("argument", c(
      "Fit {which(!repeats)[1]} of {.arg {arg}} has a posterior, or other beats than the first.",
      i = "A list holds repeated searches of one recording by the genetic algorithm."
    ))
  }
  unname(fits)
}

# Draws are in random order, so pairing them backwards pairs them at random.
credible_change <- function(first, second, tails) {
  rows <- seq_len(min(nrow(first), nrow(second)))
  differences <- second[rev(rows), ] - first[rows, ]
  limits <- draw_limits(differences, tails)
  data.frame(
    difference_lower = limits[, "lower"], difference_upper = limits[, "upper"],
    p_increase = colMeans(differences > 0), row.names = NULL
  )
}

mean_and_sd <- function(x) {
  mean(x) + c(0, -1, 1) * if (length(x) > 1) stats::sd(x) else 0
}

# Karlsson 2021, equations 1 and 2, with the delay over a pathway's ten nodes.
model_curves <- function(params, rest = seq(0, 1000, by = 10)) {
  one_pathway <- function(suffix, pathway) {
    p <- function(name) params[[paste0(name, suffix)]]
    data.frame(
      rest = rest, pathway = pathway,
      panel = factor(rep(1:2, each = length(rest)), 1:2, trend_panels[1:2]),
      value = c(
        p("r_min") + p("r_delta") * (1 - exp(-rest / p("r_tau"))),
        pathway_nodes * (p("d_min") + p("d_delta") * exp(-rest / p("d_tau")))
      )
    )
  }
  rbind(one_pathway("_fp", "Fast pathway"), one_pathway("_sp", "Slow pathway"))
}

# The curves of many `draws`. At each rest, `band` gives their `value`, `lower` and `upper` limit.
curve_bands <- function(draws, band = \(x) stats::quantile(x, c(0.5, interval_tails())),
                        rest = seq(0, 1000, by = 10)) {
  each <- lapply(draws[param_names], rep, each = length(rest))
  values <- model_curves(each, rep(rest, nrow(draws)))$value
  bands <- model_curves(draws[1, ], rest)
  by_draw <- array(values, c(length(rest), nrow(draws), nrow(bands) / length(rest)))
  limits <- matrix(apply(by_draw, c(1, 3), band), ncol = 3, byrow = TRUE)
  bands[c("value", "lower", "upper")] <- limits
  bands
}

trend_panels <- c("Refractory period (ms)", "Total delay (ms)", "Share of beats (%)")
