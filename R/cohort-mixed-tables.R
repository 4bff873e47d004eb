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
