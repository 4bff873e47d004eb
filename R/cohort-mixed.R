#' Day-night rhythm and drug effects in a cohort
#'
#' Fits the mixed cosinor model of Karlsson et al. (2022), equations 8 to 10, to each parameter, by
#' maximum likelihood with lme4.
#'
#' A recording's mesor and amplitude are the baseline's, plus the treatment's effect, plus the
#' patient's own, plus, except at baseline, the recording's own. Random mesors and amplitudes may
#' correlate at both levels. Each patient has one phase: that of the principal component of the
#' parameters, scaled by their ranges, with the largest 24-hour amplitude. Where a parameter's
#' amplitude in a recording comes out negative, its phase there is turned by pi. So amplitudes near
#' zero are overestimated, and a reversed rhythm counts as a rhythm.
#'
#' Intervals and p values use the t distribution, with one degree of freedom less than there are
#' patients on the treatment. A parameter's range is that of the default bounds in [av_fit()], or
#' for other columns the range observed.
#'
#' @param trends Data frame of `patient`, `treatment`, `hour` (of the day) and one numeric column a
#'   parameter, such as the `trends` of [av_cohort()]. Rows with `NA` are left out.
#' @param baseline String: the treatment that the others are compared with.
#' @param ... Must be empty.
#' @param parameters Character vector of columns. The default is the model's parameters and
#'   per-pathway summaries in a table of tracks, and otherwise all other numeric columns.
#' @param weighted `TRUE` weights rows by the inverse square of the columns
#'   `<parameter>_uncertainty` of [av_uncertainty()], limited to their 5th to 95th centile. Rows
#'   that are not determined get the least weight.
#' @param level Number from 0.5 to 0.999: the coverage of the intervals.
#' @return An object of class `av_cosinor_mixed`, with `print()` and
#'   [plot()][plot.av_cosinor_mixed]. It is a list of
#' * `fixed`: `parameter`, `term` (`"mesor"` or `"amplitude"`), `treatment`, `estimate`, `lower`,
#'   `upper` and `p`. Rows of other treatments are differences from baseline.
#' * `fits`: each `parameter`'s `range`, its `rmse` as a share of that, and its `status`: `"ok"`,
#'   `"singular"`, `"not converged"` or `"failed"`, with a `message`.
#' * `phases`: each `patient`'s `acrophase`, as in [cosinor_fit()], and `peak_hour`. A parameter
#'   peaks then or 12 hours later.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = 1:8)
#' trends$r_min_sp <- 250 + 40 * (trends$treatment == "drug") + rnorm(8, 0, 30)[trends$patient] +
#'   30 * cos(2 * pi * (trends$hour - 4) / 24) + rnorm(nrow(trends), 0, 10)
#' cosinor_mixed(trends)
#' @export
cosinor_mixed <- function(trends, baseline = "baseline", ..., parameters = NULL, weighted = FALSE,
                          level = 0.95) {
  check_no_dots(...)
  check_columns(trends, c("patient", "treatment", "hour"))
  parameters <- trend_parameters(trends, parameters)
  level <- check_number(level, 0.5, 0.999)
  if (check_flag(weighted)) check_columns(trends, paste0(parameters, "_uncertainty"))
  trends <- timed_trends(as.data.frame(trends), baseline)
  ranges <- vapply(parameters, function(name) parameter_range(name, trends[[name]]), 0)
  phases <- vapply(split(trends, trends$patient), patient_phase, 0, ranges)
  trends$cosine <- cos(2 * pi * trends$hour / 24 + phases[trends$patient])

  fits <- lapply(cli::cli_progress_along(parameters, "Fitting mixed models"), function(i) {
    mixed_parameter(trends, parameters[i], ranges[[i]], weighted, level)
  })
  bind <- function(name) data.frame(do.call(rbind, lapply(fits, `[[`, name)), row.names = NULL)
  structure(list(
    fixed = bind("fixed"), fits = bind("fit"), baseline = levels(trends$treatment)[1],
    level = level,
    phases = data.frame(
      patient = names(phases), acrophase = unname(phases),
      peak_hour = unname(-phases * 12 / pi) %% 24
    ),
    format_version = format_version
  ), class = "av_cosinor_mixed")
}

trend_parameters <- function(trends, parameters, call = caller_env()) {
  numeric <- setdiff(names(Filter(is.numeric, trends)), c("patient", "treatment", "hour"))
  default <- if (all(c(param_names, "time_start") %in% numeric)) {
    intersect(c(pathway_columns, "slow_share", param_names), numeric)
  } else {
    grep("_(uncertainty|lower|upper)$", numeric, value = TRUE, invert = TRUE)
  }
  parameters <- check_choice(parameters %||% default, numeric, TRUE, "parameters", call)
  for (name in parameters) {
    check_numbers(trends[[name]][!is.na(trends[[name]])], arg = name, call = call)
  }
  parameters
}

# The treatment as a factor with the baseline first. One treatment alone is the baseline.
baseline_first <- function(treatment, baseline, call = caller_env()) {
  treatment <- in_order(treatment)
  check_string(baseline, call = call)
  if (nlevels(treatment) == 1) {
    return(treatment)
  }
  alike <- levels(treatment)[tolower(levels(treatment)) == tolower(baseline)]
  if (length(alike) == 1) baseline <- alike
  stats::relevel(treatment, check_choice(baseline, levels(treatment), call = call))
}

timed_trends <- function(trends, baseline, call = caller_env()) {
  placed <- stats::complete.cases(trends[c("patient", "treatment", "hour")])
  check_numbers(trends$hour[placed], unit = "h", arg = "trends$hour", call = call)
  if (!all(placed)) {
    warn_avnode("clock", "Leaving out {sum(!placed)} row{?s} without a patient, treatment or hour.")
  }
  trends <- trends[placed, ]
  trends$patient <- in_order(trends$patient)
  trends$treatment <- baseline_first(trends$treatment, baseline, call)
  if (nlevels(trends$patient) < 3) {
    abort_avnode(
      "too_short", "A mixed model needs three or more patients; see {.fn cosinor_fit}.",
      call = call
    )
  }
  trends$recording <- factor(
    as.integer(trends$patient) * nlevels(trends$treatment) + as.integer(trends$treatment)
  )
  trends
}

parameter_range <- function(name, values) {
  width <- diff(if (name %in% param_names) default_bounds[, name] else range(values, na.rm = TRUE))
  if (width > 0) unname(width) else 1
}

# Each recording is centred first, so that a drug's effect on the mesor is not taken for a rhythm.
patient_phase <- function(trends, ranges) {
  centred <- vapply(names(ranges), function(name) {
    x <- trends[[name]] / ranges[[name]]
    x <- x - stats::ave(x, trends$recording, FUN = function(part) mean(part, na.rm = TRUE))
    replace(x, is.na(x), 0)
  }, numeric(nrow(trends)))
  scores <- stats::prcomp(matrix(centred, nrow(trends)))$x
  fits <- lapply(seq_len(ncol(scores)), function(j) fit_cosine(scores[, j], trends$hour))
  if (is.null(fits[[1]])) {
    return(NA_real_)
  }
  fits[[which.max(vapply(fits, `[[`, 0, "amplitude"))]]$acrophase
}

uncertainty_weights <- function(uncertainty) {
  if (all(is.na(uncertainty))) {
    return(1)
  }
  limits <- stats::quantile(uncertainty, c(0.05, 0.95), na.rm = TRUE)
  weights <- 1 / pmax(limits[1], pmin(limits[2], uncertainty, na.rm = TRUE), 1e-12)^2
  weights / mean(weights)
}

mixed_parameter <- function(trends, name, range, weighted, level) {
  data <- trends[c("patient", "treatment", "recording", "cosine")]
  data$y <- trends[[name]] / range
  data$weight <- if (weighted) uncertainty_weights(trends[[paste0(name, "_uncertainty")]]) else 1
  data <- droplevels(stats::na.omit(data))
  slope <- stats::ave(data$cosine * (data$y - stats::ave(data$y, data$recording)), data$recording)
  data$cosine <- ifelse(slope < 0, -data$cosine, data$cosine)
  data$drug <- as.numeric(data$treatment != levels(trends$treatment)[1])

  fit <- fit_mixed_model(data)
  terms <- expand.grid(
    treatment = levels(data$treatment), term = c("mesor", "amplitude"), stringsAsFactors = FALSE
  )
  fixed <- data.frame(parameter = name, terms[2:1], estimate = NA_real_)
  se <- NA
  rmse <- NA_real_
  if (!is.null(fit$model)) {
    fixed$estimate <- range * unname(lme4::fixef(fit$model))
    se <- range * unname(sqrt(diag(as.matrix(stats::vcov(fit$model, use.hessian = FALSE)))))
    rmse <- sqrt(mean((data$y - stats::fitted(fit$model))^2))
  }
  df <- pmax(1, colSums(table(data$patient, data$treatment) > 0)[fixed$treatment] - 1)
  fixed$lower <- fixed$estimate - stats::qt((1 + level) / 2, df) * se
  fixed$upper <- 2 * fixed$estimate - fixed$lower
  fixed$p <- 2 * stats::pt(-abs(fixed$estimate / se), df)
  list(fixed = fixed, fit = data.frame(parameter = name, range, rmse, fit[c("status", "message")]))
}

# The design is built here, so that the user's contrasts cannot change what the effects mean.
fit_mixed_model <- function(data) {
  effects <- cbind(1, outer(as.integer(data$treatment), seq_len(nlevels(data$treatment))[-1], `==`))
  data$design <- cbind(effects, effects * data$cosine)
  formula <- if (nlevels(data$treatment) > 1) {
    y ~ 0 + design + (1 + cosine | patient) + (0 + drug + drug:cosine | recording)
  } else {
    y ~ 0 + design + (1 + cosine | patient)
  }
  control <- lme4::lmerControl(
    calc.derivs = FALSE, check.conv.singular = "ignore", check.rankX = "stop.deficient"
  )
  warnings <- character()
  note <- function(warning) {
    warnings <<- c(warnings, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  model <- tryCatch(error = identity, withCallingHandlers(warning = note, {
    if (all(data$drug == 1)) stop("there are no values at baseline")
    if (stats::var(data$y) == 0) stop("the parameter is constant")
    do.call(lme4::lmer, list(formula, data, FALSE, control, weights = data$weight))
  }))
  if (inherits(model, "error")) {
    return(list(status = "failed", message = conditionMessage(model)))
  }
  converged <- length(warnings) == 0 && model@optinfo$conv$opt == 0
  status <- if (!converged) "not converged" else if (lme4::isSingular(model)) "singular" else "ok"
  list(model = model, status = status, message = toString(warnings))
}

#' @export
as.data.frame.av_cosinor_mixed <- function(x, ...) {
  x$fixed
}

#' @export
print.av_cosinor_mixed <- function(x, ...) {
  cat(sprintf(
    "<Mixed cosinor> %d patients; other treatments are differences from \"%s\"\n",
    nrow(x$phases), x$baseline
  ))
  print(x$fixed, digits = 3, row.names = FALSE)
  doubtful <- x$fits[x$fits$status != "ok", ]
  cat(sprintf("%s: %s %s\n", doubtful$parameter, doubtful$status, doubtful$message), sep = "")
  invisible(x)
}
