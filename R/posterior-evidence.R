# What a recording determines.

# A grade needs the 90% interval to be this much narrower than the prior's, and the estimate to move
# no more than this between the papers' two coupling nodes.
grade_limits <- data.frame(
  grade = c("measured", "weakly measured"), narrowing = c(2 / 3, 1 / 3), shift = c(0.15, 0.3)
)

# From best to worst. A poor fit withdraws whatever grade the intervals would have earned.
grade_names <- c(grade_limits$grade, "assumed", "poor fit")

# The grades of `columns` in a result's `evidence`; NA where it has none.
grade_in <- function(evidence, columns) {
  as.character(evidence$grade)[match(columns, evidence$quantity)]
}

lower_grade <- function(first, second) {
  grade_names[pmax(match(first, grade_names), match(second, grade_names))]
}

# What is left of each `grade` after the check of fit, whose `misfit` and `checked` have a value for
# each window. Credible intervals leave a mismatch out, so a poor median window withdraws the grade.
# "Measured" needs a check that most windows have passed.
grade_after_check <- function(grade, misfit, checked) {
  poor <- is_poor_fit(misfit)
  if (isTRUE(is_poor_fit(stats::median(misfit)))) {
    return(rep("poor fit", length(grade)))
  }
  if (isTRUE(mean(checked & !poor) < 0.5)) lower_grade(grade, "weakly measured") else grade
}

grade_of <- function(narrowing, shift) {
  reaches <- function(i) narrowing >= grade_limits$narrowing[i] & shift <= grade_limits$shift[i]
  grade <- rep("assumed", length(narrowing))
  for (i in rev(seq_len(nrow(grade_limits)))) grade[which(reaches(i))] <- grade_limits$grade[i]
  grade
}

# The model also fits AV nodes that have one pathway, but is then unsure how to share the beats
# between its two. So it sees two only where the interval of `slow_share` is at most `width` wide,
# and leaves each pathway at least `least` of the beats.
two_pathway_limits <- c(width = 0.1, least = 0.02)

shows_two_pathways <- function(quantiles) {
  limits <- vapply(window_limits(quantiles, "slow_share"), stats::median, 0, na.rm = TRUE)
  isTRUE(diff(limits) <= two_pathway_limits[["width"]]) &&
    min(limits[1], 1 - limits[2]) >= two_pathway_limits[["least"]]
}

# A row for each summary, with the median over the windows of everything.
grade_summaries <- function(means, quantiles, coupling) {
  columns <- summary_columns()
  typical <- function(x) unname(apply(as.matrix(x), 2, stats::median, na.rm = TRUE))
  narrowing <- 1 - typical(interval_widths(quantiles, columns)) /
    unname(trained_networks()$prior_width[columns])
  size <- (coupling$cn_shortest + coupling$cn_250) / 2
  size$slow_share <- 1 # it is a share already
  shift <- typical(abs(coupling$cn_shortest - coupling$cn_250) / size)
  grade <- grade_of(narrowing, shift)
  if (!shows_two_pathways(quantiles)) {
    grade[grade == "measured" & columns != "refractory_node"] <- "weakly measured"
  }
  data.frame(
    quantity = columns, grade = grade, narrowing = narrowing, shift = shift,
    estimate = typical(means[, columns, drop = FALSE]), lapply(coupling, typical)
  )
}

# The `evidence` of the draws `narrow`, once they have been widened to the draws `wide`.
widen_evidence <- function(evidence, narrow, wide) {
  width <- function(draws) {
    apply(draws[, evidence$quantity], 2, \(x) diff(stats::quantile(x, interval_tails())))
  }
  widening <- pmax(unname(width(wide) / width(narrow)), 1, na.rm = TRUE)
  evidence$narrowing <- evidence$narrowing - (widening - 1) * (1 - evidence$narrowing)
  evidence$grade <- lower_grade(evidence$grade, grade_of(evidence$narrowing, evidence$shift))
  evidence
}

# An estimate presses on a bound within this share of its range.
pressing_share <- 0.05

# A track is flagged from this share of its windows.
flagged_share <- 0.1

# Sentences that warn of estimates on a bound of `prior`, and of `unfamiliar` windows. `means` has a
# row a window, and `afr` is NULL unless known. Zero is a limit of nature, not of the prior.
posterior_flags <- function(means, prior, afr = NULL, unfamiliar = FALSE) {
  estimated <- c(param_names, "cn_refractory", if (is.null(afr)) "afr", "drift", "timing_noise")
  estimated <- intersect(estimated, names(prior$lower))
  where <- function(marked) {
    if (length(marked) > 1) sprintf(" in %.0f%% of windows", 100 * mean(marked)) else ""
  }
  on_bound <- function(name, side) {
    range <- prior$upper[[name]] - prior$lower[[name]]
    bound <- prior[[side]][[name]]
    pressing <- abs(means[, name] - bound) < pressing_share * range
    if (bound > 0 && mean(pressing) >= flagged_share) {
      sprintf(
        "%s presses on its %s bound of %.3g%s%s. The true value may lie beyond it.",
        name, side, bound, switch(name, afr = " Hz", drift = "", " ms"), where(pressing)
      )
    }
  }
  c(
    character(),
    if (mean(unfamiliar) >= flagged_share) {
      paste0(
        "The heart rhythm is unlike those that the estimator was trained on", where(unfamiliar),
        ". Estimates and credible intervals may be wrong there."
      )
    },
    unlist(lapply(c("lower", "upper"), \(side) lapply(estimated, on_bound, side)))
  )
}
