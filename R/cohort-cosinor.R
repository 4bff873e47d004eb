#' Circadian variation and drug effects in a cohort
#'
#' Describes each quantity by a 24-hour cosine, and compares the treatments. The *mesor* is the
#' cosine's daily mean, and the *amplitude* is the distance from that mean to the peak.
#'
#' @section The default method:
#' `method = "population"` fits a cosine to each recording, and then a mixed model (lme4) to the
#' recordings' coefficients, with a random effect for the patient. Confidence intervals and p
#' values rest on the spread between patients (the sandwich estimator and degrees of freedom of Bell
#' and McCaffrey, 2002). So they hold when neighbouring windows are alike, and when one drug's
#' response is noisier or more varied than another's.
#'
#' The amplitude is that of the cohort's average curve. If patients peak at different hours, it is
#' less than their own amplitudes: by 13% when the peaks have a standard deviation of 2 hours.
#' Hotelling's test says whether there is any circadian variation. A change in amplitude is
#' significant only if the larger of the two amplitudes is too. A recording that covers only part of
#' the day counts for less.
#'
#' @section The published method:
#' `method = "karlsson2022"` fits equations 8 to 10 of Karlsson et al. (2022) to all windows, by
#' maximum likelihood. Each patient has one phase: that of the principal component of the
#' parameters, scaled by their ranges, with the largest 24-hour amplitude. Where a recording's
#' amplitude comes out negative, its cosine is turned by 12 hours. That fits each cosine to the
#' recording's own noise, so **it finds circadian variation where there is none**, and it gives all
#' drugs one variance. Use it to compare with the paper, and draw no conclusion from its p values.
#' They use the t distribution, with one degree of freedom less than there are patients on the
#' treatment.
#'
#' @section Study designs:
#' Patients may have every treatment (a crossover), one each (parallel groups), or anything between.
#' A column `period` is adjusted for as a category, as far as it can be told from the treatments. A
#' column `recording` tells apart a patient's repeated recordings on one treatment.
#'
#' @param trends Data frame of `patient`, `treatment`, `hour` (of the day) and one numeric column a
#'   parameter, such as the `trends` of [av_cohort()]. Rows with `NA` are left out.
#' @param baseline String: the treatment that the others are compared with.
#' @param ... Must be empty.
#' @param parameters Character vector of columns. In a table of tracks, the default is
#'   `refractory_node`, the per-pathway summaries, the 12 parameters, the heart rate and the
#'   measures of [rr_measures()] that a track has. Otherwise it is all other numeric columns.
#' @param covariates Character vector of columns to adjust for, such as age or sex, or `NULL`.
#'   Numbers enter as a straight line, and text as categories. A patient who lacks one is left out.
#' @param method String: `"population"` or `"karlsson2022"`.
#' @param weighted `TRUE` weights windows by the inverse square of their uncertainty, limited to its
#'   5th to 95th centile. That is the column `<parameter>_uncertainty` of [av_uncertainty()], or
#'   else the width from `<parameter>_lower` to `<parameter>_upper`. Windows that are not determined
#'   get the least weight, and a parameter with neither column gets equal weights.
#' @param level Number from 0.5 to 0.999: the coverage of the confidence intervals.
#' @return An object of class `av_cosinor_mixed`, with `print()` and
#'   [plot()][plot.av_cosinor_mixed]. Values are in each parameter's own unit. It is a list of
#' * `fixed`: `parameter`, `term` (`"mesor"` or `"amplitude"`), `treatment`, `estimate`, `lower`,
#'   `upper`, `p` and `p_adjusted`, with the patients on the treatment (`n_patients`) and on the
#'   baseline (`n_reference`). Rows of other treatments are differences from baseline. The
#'   adjustment is Benjamini and Hochberg's, over all the differences, and apart from them over
#'   the baseline's amplitudes. For tracks, `refractory_node` and the heart rate are adjusted on
#'   their own, and so are the measures that need no model. Each row of tracks also has a `verdict`,
#'   a `caveat` and a `grade`, as in `vignette("study")`. Draw conclusions from those, not from `p`.
#' * `contrasts`: the same for each two other treatments, as `treatment` minus `reference`.
#' * `rhythms`, `curves`: each treatment's own mesor, amplitude and `peak_hour`, and its curve with
#'   a band. `covariates`: their effects on the mesor. These three need the default method.
#' * `recordings`: each recording's fitted `mesor`, `amplitude` and `peak_hour`, and the `rmse` of
#'   its windows about that curve.
#' * `random`: the random effects, as each `patient`'s `estimate` for a `term`.
#' * `models`: for each parameter, the lme4 models `mesor` and `rhythm` (from [lm()] if no patient
#'   has two recordings), or the published `joint` one. Their own standard errors are not the robust
#'   ones of `fixed`.
#' * `fits`: each `parameter`'s `range` (of the default bounds in [av_fit()], or else as observed),
#'   its `rmse` as a share of that, and its `status`: `"ok"`, `"singular"`, `"not converged"` or
#'   `"failed"`, with a `message`. *Singular* means that patients differ no more than chance
#'   explains in some respect, so a variance was estimated as zero. The effects can still be used.
#' * `phases`: each `patient`'s `peak_hour` for the first parameter, and its `acrophase` as in
#'   [cosinor_fit()].
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = 1:8)
#' trends$refractory_node <- 450 + 40 * (trends$treatment == "drug") +
#'   rnorm(8, 0, 30)[trends$patient] + 30 * cos(2 * pi * (trends$hour - 4) / 24) +
#'   rnorm(nrow(trends), 0, 10)
#' cosinor_mixed(trends)
#' @export
cosinor_mixed <- function(trends, baseline = "baseline", ..., parameters = NULL, covariates = NULL,
                          method = c("population", "karlsson2022"), weighted = FALSE,
                          level = 0.95) {
  check_no_dots(...)
  check_columns(trends, c("patient", "treatment", "hour"))
  method <- check_choice(method, c("population", "karlsson2022"))
  level <- check_number(level, 0.5, 0.999)
  trends <- with_refractory_node(as.data.frame(trends))
  adjusted <- check_covariates(covariates, trends)
  trends <- timed_trends(with_known_covariates(trends, adjusted), baseline)
  published <- method == "karlsson2022"
  # The paper's phase comes from all the quantities together, and it had no measures among them.
  parameters <- trend_parameters(trends, parameters, adjusted, measures = !published)
  weights <- if (check_flag(weighted)) window_weights(trends, parameters)
  ranges <- vapply(parameters, function(name) parameter_range(name, trends[[name]]), 0)
  if (periods_confounded(study_recordings(trends, adjusted))) inform_avnode("period", period_caveat)
  baseline <- levels(trends$treatment)[1]
  pairs <- cosinor_pairs(trends)

  if (published) phases <- vapply(split(trends, trends$patient), patient_phase, 0, ranges)
  estimator <- function(data, ...) {
    if (published) {
      karlsson_cosinor(data, phases, ...)
    } else {
      population_cosinor(data, ..., keep_models = TRUE)
    }
  }
  fit <- cosinor_fitter(trends, adjusted, pairs, level, estimator)
  fits <- lapply_with_bar(rlang::set_names(parameters), "Fitting mixed models", function(name) {
    fit(trends[[name]], weights[[name]] %||% 1)
  })
  effects <- cosinor_effect_table(fits, is_track_table(trends))
  if (is_track_table(trends) && !published) {
    effects <- with_cosinor_doubts(
      effects, fits, trends, cosinor_fitter(trends, adjusted, pairs, level)
    )
    grades <- cohort_grades(trends)
    effects <- with_graded_verdicts(with_cosinor_verdicts(effects, level), grades)
    for (name in parameters[lengths(lapply(fits, `[[`, "rhythms")) > 0]) {
      fits[[name]]$rhythms$grade <- grade_in(grades, name)
    }
  }
  if (!published) phases <- mean_phases(fits[[1]]$recordings, levels(trends$patient))
  shown <- outer(parameters, c("", "_uncertainty", "_lower", "_upper"), paste0)
  structure(c(cosinor_tables(fits, effects, ranges, baseline), list(
    baseline = baseline, level = level, method = method, adjusted_for = adjusted,
    phases = data.frame(
      patient = names(phases), acrophase = unname(phases),
      peak_hour = unname(-phases * 12 / pi) %% 24
    ),
    trends = trends[intersect(c(recording_columns, "hour", shown), names(trends))],
    format_version = format_version
  )), class = "av_cosinor_mixed")
}

# The baseline alone, and then each treatment against each earlier one.
cosinor_pairs <- function(trends) {
  treatments <- levels(trends$treatment)
  rbind(data.frame(treatment = treatments[1], reference = NA), treatment_pairs(treatments))
}

# A function that gives the cosinor of any `values`, one for each row of `trends`.
cosinor_fitter <- function(trends, covariates, pairs, level, estimator = population_cosinor) {
  recordings <- study_recordings(trends, covariates)
  recordings$patient <- in_order(recordings$patient)
  windows <- data.frame(index = recording_index(trends), hour = trends$hour)
  function(values, weights = 1) {
    own <- lapply(list(value = values, weight = weights), rep_len, nrow(trends))
    data <- kept_rows(list2DF(c(windows, own)), !is.na(own$value))
    parameter_cosinor(data, estimator, recordings, covariates, pairs, level)
  }
}

period_caveat <- paste(
  "Some treatment always has the same periods, so its effect cannot be told from a change over",
  "time."
)

with_known_covariates <- function(trends, covariates) {
  recordings <- study_recordings(trends, covariates)
  lacking <- unique(recordings$patient[nzchar(missing_covariates(recordings, covariates))])
  if (length(lacking) > 0) {
    warn_avnode("covariate", "Leaving out the patient{?s} {.val {as.character(lacking)}}, for whom a
      covariate is missing.")
  }
  kept_rows(trends, !trends$patient %in% lacking)
}

# The rows that have a patient, a treatment and an hour, with the first two as factors.
timed_trends <- function(trends, baseline) {
  placed <- stats::complete.cases(trends[c("patient", "treatment", "hour")])
  check_numbers(trends$hour[placed], unit = "h", arg = "trends$hour")
  if (!all(placed)) {
    warn_avnode("clock", "Leaving out {sum(!placed)} row{?s} without a patient, treatment or hour.")
  }
  trends <- kept_rows(trends, placed)
  trends$patient <- in_order(trends$patient)
  trends$treatment <- baseline_first(trends$treatment, baseline)
  if (nlevels(trends$patient) < min_model_patients) {
    abort_avnode("too_short", "A mixed model needs three or more patients; see {.fn cosinor_fit}.")
  }
  trends
}

# Hotelling's test of a cosine's two coefficients needs one patient more than that.
min_model_patients <- 3

parameter_range <- function(name, values) {
  width <- diff(if (name %in% param_names) default_bounds[, name] else range(values, na.rm = TRUE))
  if (width > 0) unname(width) else 1
}

# A list with the weights of those parameters that have an uncertainty.
window_weights <- function(trends, parameters) {
  uncertainties <- lapply(rlang::set_names(parameters), function(name) {
    column <- function(suffix) trends[[paste0(name, suffix)]]
    column("_uncertainty") %||% (column("_upper") - column("_lower"))
  })
  if (all(lengths(uncertainties) == 0)) {
    abort_avnode("argument", c(
      "{.arg trends} has no uncertainties to weight by.",
      i = "They come from {.fn av_cohort} with its default method, or with
      {.code uncertainty = TRUE}."
    ))
  }
  lapply(uncertainties, function(uncertainty) {
    if (all(is.na(uncertainty))) {
      return(NULL)
    }
    # Without limits, a few very certain windows would decide the curve alone.
    limits <- stats::quantile(uncertainty, c(0.05, 0.95), na.rm = TRUE)
    weights <- 1 / pmax(limits[1], pmin(limits[2], uncertainty, na.rm = TRUE), 1e-12)^2
    weights / mean(weights)
  })
}

# The tables of a mixed cosinor, by either method.

# One parameter's tables. A model that cannot be fitted is reported, and the others go on.
parameter_cosinor <- function(data, estimator, recordings, covariates, pairs, level) {
  fit <- tryCatch(
    {
      if (!pairs$treatment[1] %in% recordings$treatment[data$index]) {
        stop("there are no values at baseline")
      }
      if (all(data$value == data$value[1])) stop("the parameter is constant")
      estimator(data, recordings, covariates, pairs, level)
    },
    error = function(error) {
      blank <- effect_table(pairs, fit = NULL)
      list(mesor = blank, amplitude = blank, status = "failed", message = plain_message(error))
    }
  )
  fit$effects <- stack_named(fit[intersect(c("mesor", "amplitude"), names(fit))], "term")
  fit$fit <- data.frame(rmse = NA_real_, status = fit$status, message = toString(fit$message))
  own <- fit[["cosines"]]
  if (!is.null(own)) {
    row <- match(data$index, own$index)
    angle <- pi * data$hour / 12
    fitted <- own$mesor[row] + own$cosine[row] * cos(angle) + own$sine[row] * sin(angle)
    squares <- (data$value - fitted)^2
    fit$fit$rmse <- sqrt(mean(squares, na.rm = TRUE))
    fit$recordings <- data.frame(
      recording_ids(recordings)[own$index, ],
      mesor = own$mesor, amplitude = sqrt(own$cosine^2 + own$sine^2),
      peak_hour = peak_hour(own$cosine, own$sine),
      rmse = sqrt(as.vector(tapply(squares, row, mean)))
    )
  }
  fit
}

# Each patient's acrophase: that of the sum of their recordings' cosines.
mean_phases <- function(recordings, patients) {
  vapply(patients, function(patient) {
    own <- recordings$patient == patient
    waves <- recordings$amplitude[own] * exp(-1i * pi * recordings$peak_hour[own] / 12)
    if (any(own)) Arg(sum(waves)) else NA_real_
  }, 0)
}

cosinor_effect_table <- function(fits, of_tracks) {
  effects <- stack_named(lapply(fits, `[[`, "effects"), "parameter")
  between_drugs <- !effects$reference %in% c(NA, effects$treatment[1])
  # The baseline's own tiny p values would flatter the adjustment of the drugs' effects.
  family <- ifelse(is.na(effects$reference), effects$term, between_drugs)
  kind <- if (of_tracks) quantity_kind(effects$parameter) else ""
  effects$p_adjusted <- adjust_within(effects$p, paste(family, kind))
  if (of_tracks) effects$caveat <- quantity_caveat(effects$parameter)
  effects
}

cosinor_tables <- function(fits, effects, ranges, baseline) {
  gather <- function(table) stack_named(lapply(fits, `[[`, table), "parameter")
  between_drugs <- !effects$reference %in% c(NA, baseline)
  checks <- gather("fit")
  list(
    fixed = data.frame(effects[!between_drugs, names(effects) != "reference"], row.names = NULL),
    contrasts = data.frame(effects[between_drugs, ], row.names = NULL),
    fits = data.frame(
      checks["parameter"],
      range = unname(ranges), rmse = checks$rmse / unname(ranges), checks[c("status", "message")]
    ),
    rhythms = gather("rhythms"), curves = gather("curves"), covariates = gather("covariates"),
    recordings = gather("recordings"), random = gather("random"),
    models = lapply(fits, `[[`, "models")
  )
}

# How a mixed cosinor prints.

#' @export
as.data.frame.av_cosinor_mixed <- function(x, ...) {
  warn_unused_dots(...)
  x$fixed
}

#' @export
print.av_cosinor_mixed <- function(x, ...) {
  cat(sprintf(
    "<Mixed cosinor> %d patients; other treatments are differences from \"%s\"\n",
    nrow(x$phases), x$baseline
  ))
  print_fixed_effects(x$fixed)
  cat("\n")
  with_status <- function(status) x$fits[x$fits$status %in% status, ]
  singular <- with_status("singular")$parameter
  doubtful <- with_status(c("not converged", "failed"))
  problems <- sprintf("%s (%s).", doubtful$status, doubtful$message)
  affected <- vapply(split(doubtful$parameter, in_order(problems)), toString, "")
  print_sentences(c(
    if (length(x$adjusted_for) > 0) sprintf("Adjusted for %s.", toString(x$adjusted_for)),
    if (!identical(x$method, "population")) {
      "This is the method of Karlsson et al. (2022). It takes noise for circadian variation, so
      draw no conclusion from its p values."
    },
    cosinor_caveats(x$fixed),
    if (length(singular) > 0) {
      sprintf("Singular for %s: patients differ no more than chance explains in some respect, so a
        variance is estimated as zero. The effects can still be used.", toString(singular))
    },
    sprintf("%s: %s", affected, names(affected))
  ))
  invisible(x)
}

print_fixed_effects <- function(fixed) {
  amounts <- lapply(fixed[c("estimate", "lower", "upper")], function(x) {
    trimws(formatC(signif(x, 3), format = "fg"))
  })
  p_values <- lapply(fixed[intersect(c("p", "p_adjusted"), names(fixed))], function(p) {
    ifelse(!is.na(p) & p < 0.001, "<0.001", sprintf("%.3f", p))
  })
  columns <- c(fixed[c("term", "treatment")], amounts, p_values)
  verdict <- fixed[["verdict"]]
  if (!is.null(verdict)) columns$verdict <- replace(verdict, is.na(verdict), "")
  print_by_quantity(
    graded_label(fixed$parameter, fixed[["grade"]]), columns, names(c(amounts, p_values))
  )
}

# What this study says against a parameter follows its name. What holds in every study stands once.
cosinor_caveats <- function(fixed) {
  general <- intersect(caveat_sentences(fixed), quantity_caveat(fixed$parameter))
  own <- vapply(split(fixed, in_order(fixed$parameter)), function(rows) {
    paste(setdiff(caveat_sentences(rows), general), collapse = " ")
  }, "")
  c(sprintf("%s: %s", names(own), own)[nzchar(own)], general)
}
