# How many draws are simulated, and for how many beats. A track uses all that it kept.
predict_plan <- list(av_fit = c(draws = 400, beats = 4000), av_track = c(draws = Inf, beats = 2000))

#' Predict the heart rate under a drug
#'
#' Answers the question: what would this patient's heart rate be if refractoriness, conduction delay
#' or the atrial rate changed by so much? **It is a simulation of the model, and no advice on
#' treatment.** It does not know what any drug does, nor how the body would respond to the new rate.
#'
#' Each of the posterior's draws is simulated as it is and as changed. The ratio of the two heart
#' rates multiplies the observed one. The credible interval spans the draws, and the chance
#' variation of the observed rate. A refractory factor applies to both pathways and the coupling
#' node, so the answer hardly depends on which of them limits the rate. The answer to a change in
#' delay or atrial rate rests far more on the model.
#'
#' A result without draws has no credible interval: those of the genetic algorithm, and the
#' sampler's tracks.
#'
#' @param object An [av_fit()] or [av_track()].
#' @param tone An [av_tone()]: factors on the refractory periods and the delays, relative to the
#'   recording. `av_tone(refractory = 1.2)` lengthens refractoriness by 20%. A trend is read at the
#'   middle of each window.
#' @param afr Number in Hz from 2 to 15, or a trend as in [av_fit()]: the new atrial rate. `NULL`
#'   leaves it as it was.
#' @param level Number from 0.01 to 0.99: the level of the credible interval.
#' @param ... Must be empty.
#' @return A data frame of class `av_prediction`, with `print()` and [plot()][plot.av_prediction].
#'   It has one row for a fit, and one a window for a track. `heart_rate`, `lower` and `upper` are
#'   the prediction in bpm. `observed` is the recorded heart rate and `change` the difference.
#'   `time_start`, `time_end`, `hour` and `misfit` are as in [av_track-methods].
#' @examples
#' set.seed(1)
#' fit <- av_fit(av_example_day(hours = 0.3), afr = 6)
#' predict(fit, tone = av_tone(refractory = 1.2))
#' @export
predict.av_fit <- function(object, tone = av_tone(), afr = NULL, level = 0.9, ...) {
  check_no_dots(...)
  object <- upgrade_estimate(object)
  tone <- check_tone(tone)
  tails <- interval_tails(level)
  plan <- predict_plan[[if (is_track(object)) "av_track" else "av_fit"]]
  windows <- cbind(object$windows, object$trends[c("hour", "misfit")])
  # Equally many rows for each window, in their order.
  sets <- as.matrix(utils::head(object[["draws"]], plan[["draws"]]) %||% object$fitting)
  if (!is.null(afr)) {
    afr <- mean_afr(resolve_afr(afr, object$data), windows$time_start, windows$time_end)
  }
  n_each <- nrow(sets) / nrow(windows)
  middle <- rep(window_middles(windows), each = n_each)
  changed <- under_tone(sets, tone, middle)
  if (!is.null(afr)) changed[, "afr"] <- rep(afr, each = n_each)

  stretches <- as_stretches(object$data, windows$first, windows$last)
  rhythm <- vapply(seq_len(nrow(windows)), function(i) {
    rr <- stretch_rr(stretches, i)
    c(mean(rr, na.rm = TRUE), stats::sd(rr, na.rm = TRUE) / sqrt(sum(!is.na(rr))))
  }, numeric(2))
  n_beats <- if (n_each == 1) summary_beats else plan[["beats"]]
  mean_rr <- function(sets) {
    guess <- rep(rhythm[1, ], each = n_each)
    run_patients(sets, n_beats, guess, "moments", seed = c(0, 1))$moments[1, ]
  }
  observed <- 60000 / rhythm[1, ]
  rates <- matrix(mean_rr(sets) / mean_rr(changed), n_each) * rep(observed, each = n_each)
  warn_runaway(is.na(rates))
  # Draws are in no order, so these evenly spread errors meet them at random.
  golden_ratio <- 0.618034
  chance <- outer(stats::qnorm((seq_len(n_each) * golden_ratio) %% 1), rhythm[2, ] / rhythm[1, ])
  limits <- apply(rates * exp(chance), 2, stats::quantile, tails, na.rm = TRUE, type = 6)
  if (n_each == 1) limits[] <- NA
  predicted <- apply(rates, 2, stats::median, na.rm = TRUE)
  structure(
    data.frame(
      heart_rate = predicted, lower = limits[1, ], upper = limits[2, ], observed = observed,
      change = predicted - observed, windows[c(window_time_names, "misfit")],
      row.names = NULL
    ),
    scenario = describe_scenario(tone, afr), level = level, start = attr(object$data, "start"),
    flags = object$flags, format_version = format_version, class = c("av_prediction", "data.frame")
  )
}

#' @rdname predict.av_fit
#' @export
predict.av_track <- predict.av_fit

# The `sets` with the tone of `time` s multiplied into them.
under_tone <- function(sets, tone, time) {
  at_time <- function(trend) {
    if (!is.list(trend)) {
      return(trend)
    }
    stats::approx(trend$time_ms, trend$value, 1000 * time, rule = 2, ties = "ordered")$y
  }
  scaled <- function(sets, pattern, trend) {
    columns <- grep(pattern, colnames(sets))
    sets[, columns] <- sets[, columns] * at_time(trend)
    sets
  }
  sets <- scaled(sets, "^r_(min|delta)|^cn_refractory", tone$refractory)
  sets <- scaled(sets, "^d_(min|delta)|^late_delay", tone$delay)
  if (tone$amplitude == 0) {
    return(sets)
  }
  cbind(
    sets[, colnames(sets) != "breathing", drop = FALSE],
    breathing = tone$amplitude, breath_hz = tone$frequency,
    breath_spares_coupling = !tone$scale_coupling
  )
}

describe_scenario <- function(tone, afr) {
  factor <- function(what, trend) {
    if (!identical(trend, 1)) paste(what, "times", format_trend(trend))
  }
  parts <- c(
    factor("refractory periods", tone$refractory), factor("delays", tone$delay),
    if (tone$amplitude > 0) sprintf("breathing of amplitude %g", tone$amplitude),
    if (!is.null(afr)) paste("an atrial rate of", format_trend(round(afr, 2)), "Hz")
  )
  if (length(parts) == 0) "no change" else paste(parts, collapse = " and ")
}

prediction_note <- "This is a simulation of a research model, and no advice on treatment."

#' @export
print.av_prediction <- function(x, ...) {
  if (is.null(attr(x, "scenario")) || nrow(x) == 0) {
    return(NextMethod())
  }
  means <- colMeans(x[c("heart_rate", "lower", "upper", "observed")])
  interval <- if (anyNA(x$lower)) {
    "no credible interval, as the estimate has no draws"
  } else {
    sprintf(
      "%g%% credible interval %.0f-%.0f", 100 * attr(x, "level"), means[["lower"]], means[["upper"]]
    )
  }
  poor <- mean(is_poor_fit(x$misfit))
  writeLines(strwrap(width = 80, c(
    sprintf(
      "<Predicted heart rate> With %s: %.0f bpm (%s), against %.0f bpm as recorded.",
      attr(x, "scenario"), means[["heart_rate"]], interval, means[["observed"]]
    ),
    if (nrow(x) > 1) sprintf("These are the means of its %s windows.", format_count(nrow(x))),
    if (poor > 0) sprintf("CAUTION: The model fits %.0f%% of the recording poorly.", 100 * poor),
    sprintf("CAUTION: %s", attr(x, "flags")), prediction_note
  )))
  invisible(x)
}
