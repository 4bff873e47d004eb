# The population-mean cosinor: a cosine for each recording, and a mixed model of their coefficients.
# Every step is linear in the data, so noise, however correlated, cannot pass for a cosine.

# A recording counts in full unless its hours fix a cosine this many times worse than even ones do.
full_weight_inflation <- 2

# `data` has the columns `value`, `weight`, `hour` and `index`, the row of `recordings`. Throughout
# this file, `mesor` is the model of the daily means, and `rhythm` that of the cosines and sines.
population_cosinor <- function(data, recordings, covariates, pairs, level, keep_models = FALSE) {
  own <- own_cosines(data)
  recordings <- recordings[own$index, ]
  fit <- function(parts) {
    fit_recording_model(as.matrix(own[parts]), recordings, covariates, own$weight, keep_models)
  }
  mesor <- fit("mesor")
  rhythm <- fit(c("cosine", "sine"))
  treatments <- names(mesor$n_patients)
  statuses <- c(mesor$status, rhythm$status)
  list(
    mesor = effect_table(pairs, mesor, level_effect, level),
    amplitude = effect_table(pairs, rhythm, amplitude_effect, level),
    cosines = own, covariates = covariate_effects(mesor, level),
    rhythms = stack_tables(lapply(treatments, treatment_rhythm, mesor, rhythm, level)),
    curves = stack_tables(lapply(treatments, treatment_curve, mesor, rhythm, level)),
    random = stack_tables(list(patient_effects(mesor, "mesor"), patient_effects(rhythm))),
    models = list(mesor = mesor$model, rhythm = rhythm$model),
    status = intersect(c("not converged", "singular", "ok"), statuses)[1],
    message = c(mesor$message, rhythm$message)
  )
}

# The same for the amplitudes alone, which is all that their checks need.
population_amplitudes <- function(data, recordings, covariates, pairs, level) {
  own <- own_cosines(data)
  rhythm <- fit_recording_model(
    as.matrix(own[c("cosine", "sine")]), recordings[own$index, ], covariates, own$weight, FALSE
  )
  list(amplitude = effect_table(pairs, rhythm, amplitude_effect, level), status = rhythm$status)
}

# Each recording's `index`, coefficients, and `weight` in the mixed models.
own_cosines <- function(data) {
  found <- lapply(split(seq_len(nrow(data)), data$index), function(rows) {
    fit <- fit_cosine(data$value[rows], data$hour[rows], 24, data$weight[rows])
    if (!is.null(fit)) {
      # For hours spread evenly, the three variances add up to 5 / n.
      inflation <- sum(fit$covariance[c(1, 5, 9)]) * sum(data$weight[rows]) / 5
      c(data$index[rows[1]], fit$coefficients, min(1, full_weight_inflation / inflation))
    }
  })
  found <- do.call(rbind, found)
  if (is.null(found)) stop("no recording has values at three hours of the day")
  stats::setNames(as.data.frame(found), c("index", "mesor", "cosine", "sine", "weight"))
}

# A treatment's mean cosine and sine (`wave`), the `contrasts` that give them, and its test.
# `along` is the contrast for its amplitude, and `across` that for a shift of its peak.
mean_wave <- function(rhythm, treatment) {
  contrasts <- kronecker(diag(2), treatment_contrast(rhythm, treatment))
  wave <- drop(crossprod(contrasts, rhythm$robust$coefficients))
  angle <- atan2(wave[2], wave[1])
  list(
    wave = wave, contrasts = contrasts, amplitude = sqrt(sum(wave^2)),
    along = drop(contrasts %*% c(cos(angle), sin(angle))),
    across = drop(contrasts %*% c(-sin(angle), cos(angle))),
    p = robust_joint_p(rhythm$robust, contrasts)
  )
}

# Noise alone gives an amplitude above zero, and more noise a larger one. So an amplitude is only
# said to exceed another, or zero, if its own cosine is significant.
amplitude_effect <- function(rhythm, treatments, level) {
  waves <- lapply(treatments, mean_wave, rhythm = rhythm)
  contrast <- Reduce(`-`, lapply(waves, `[[`, "along"))
  found <- t_interval(robust_contrast(rhythm$robust, contrast), level)
  larger <- waves[[which.max(vapply(waves, `[[`, 0, "amplitude"))]]
  found[["p"]] <- max(found[["p"]], larger$p)
  if (larger$p >= 1 - level) found[c("lower", "upper")] <- range(found[c("lower", "upper")], 0)
  if (length(treatments) == 1) found[["lower"]] <- max(0, found[["lower"]])
  if_supported(found, rhythm, treatments)
}

treatment_rhythm <- function(treatment, mesor, rhythm, level) {
  wave <- mean_wave(rhythm, treatment)
  amplitude <- amplitude_effect(rhythm, treatment, level)
  peak <- peak_hour(wave$wave[1], wave$wave[2])
  half <- NA
  if (isTRUE(amplitude[["p"]] < 1 - level)) {
    sideways <- t_interval(robust_contrast(rhythm$robust, wave$across), level)[["upper"]]
    half <- asin(min(1, sideways / wave$amplitude)) * 12 / pi
  }
  data.frame(
    treatment,
    n_patients = mesor$n_patients[[treatment]],
    mesor = level_effect(mesor, treatment, level)[["estimate"]], amplitude = wave$amplitude,
    amplitude_lower = amplitude[["lower"]], amplitude_upper = amplitude[["upper"]],
    peak_hour = peak, peak_hour_lower = peak - half, peak_hour_upper = peak + half,
    p = amplitude[["p"]]
  )
}

treatment_curve <- function(treatment, mesor, rhythm, level) {
  hour <- seq(0, 24, by = 0.5)
  basis <- rbind(1, cos(pi * hour / 12), sin(pi * hour / 12))
  wave <- mean_wave(rhythm, treatment)
  contrast <- treatment_contrast(mesor, treatment)
  middle <- robust_contrast(mesor$robust, contrast)
  scores <- cbind(mesor$robust$scores %*% contrast, rhythm$robust$scores %*% wave$contrasts)
  estimate <- drop(c(middle[["estimate"]], wave$wave) %*% basis)
  df <- if (mesor$n_patients[[treatment]] > 1) middle[["df"]] else NA
  half <- stats::qt((1 + level) / 2, df) * sqrt(colSums((scores %*% basis)^2))
  data.frame(treatment, hour, estimate, lower = estimate - half, upper = estimate + half)
}

# Each patient's own deviation from the cohort. None where every patient has one recording.
patient_effects <- function(fit, term = NULL) {
  if (!inherits(fit$model, "merMod")) {
    return(NULL)
  }
  group <- if (is.null(term)) "patient:part" else "patient"
  effects <- lme4::ranef(fit$model, condVar = FALSE)[[group]]
  ids <- rownames(effects)
  data.frame(
    patient = if (is.null(term)) sub(":[a-z]+$", "", ids) else ids, treatment = NA_character_,
    term = term %||% sub(".*:", "", ids), estimate = effects[[1]]
  )
}
