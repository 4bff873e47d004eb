# The mixed cosinor as published: Karlsson 2022, equations 8 to 10.

# Each recording is centred first, so that a drug's effect on the mesor is not taken for a cosine.
# A component's sign is arbitrary, so the phase is turned to the peak of the first parameter.
patient_phase <- function(trends, ranges) {
  index <- recording_index(trends)
  centred <- vapply(names(ranges), function(name) {
    x <- trends[[name]] / ranges[[name]]
    x <- x - stats::ave(x, index, FUN = function(part) mean(part, na.rm = TRUE))
    replace(x, is.na(x), 0)
  }, numeric(nrow(trends)))
  centred <- matrix(centred, nrow(trends))
  scores <- stats::prcomp(centred)$x
  fits <- lapply(seq_len(ncol(scores)), function(j) fit_cosine(scores[, j], trends$hour))
  if (is.null(fits[[1]])) {
    return(NA_real_)
  }
  phase <- fits[[which.max(vapply(fits, `[[`, 0, "amplitude"))]]$acrophase
  turned <- sum(centred[, 1] * cos(pi * trends$hour / 12 + phase)) < 0
  (phase + pi * turned + pi) %% (2 * pi) - pi
}

# `data` is as for population_cosinor(), and `phases` has one for each patient.
karlsson_cosinor <- function(data, phases, recordings, covariates, pairs, level) {
  data$phase <- phases[recordings$patient[data$index]]
  data <- data[!is.na(data$phase), ]
  used <- unique(data$index)
  row <- match(data$index, used)
  recordings <- droplevels(recordings[used, ])
  cosine <- cos(pi * data$hour / 12 + data$phase)
  # As published, a recording whose amplitude would be negative has its cosine turned by 12 hours.
  turned <- stats::ave(cosine * (data$value - stats::ave(data$value, row)), row) < 0
  data$phase <- data$phase + pi * turned
  design <- study_design(recordings, covariates)
  drug <- as.numeric(recordings$treatment != pairs$treatment[1])
  frame <- data.frame(
    data[c("value", "weight")],
    patient = recordings$patient[row], recording = factor(row), drug = drug[row],
    cosine = ifelse(turned, -cosine, cosine)
  )
  frame$mesor_ <- design[row, , drop = FALSE]
  frame$amplitude_ <- frame$mesor_ * frame$cosine
  fit <- fit_linear_model(c(
    "mesor_", "amplitude_", "(1 + cosine | patient)",
    if (any(drug == 1)) "(0 + drug + drug:cosine | recording)"
  ), frame, mixed = TRUE, reml = FALSE)
  fit$columns <- colnames(design)
  fit$n_patients <- colSums(table(recordings$patient, recordings$treatment) > 0)

  random <- lapply(lme4::ranef(fit$model, condVar = FALSE), as.matrix)
  own <- design %*% matrix(lme4::fixef(fit$model), ncol = 2) +
    random$patient[as.character(recordings$patient), ] + drug * (random$recording %||% 0)
  phase <- data$phase[!duplicated(row)]
  c(fit[c("status", "message")], list(
    mesor = effect_table(pairs, fit, \(...) karlsson_effect(..., term = c(1, 0)), level),
    amplitude = effect_table(pairs, fit, \(...) karlsson_effect(..., term = c(0, 1)), level),
    cosines = data.frame(
      index = used, mesor = own[, 1], cosine = own[, 2] * cos(phase), sine = -own[, 2] * sin(phase)
    ),
    random = karlsson_random_effects(random, recordings, drug == 1),
    models = list(joint = fit$model)
  ))
}

# `term` has the weights of the mesor and of the amplitude.
karlsson_effect <- function(fit, treatments, level, term) {
  contrast <- c(kronecker(term, treatment_contrast(fit, treatments)))
  covariance <- as.matrix(stats::vcov(fit$model, use.hessian = FALSE))
  t_interval(c(
    estimate = sum(contrast * lme4::fixef(fit$model)),
    se = sqrt(sum(contrast * covariance %*% contrast)),
    df = max(1, fit$n_patients[[treatments[1]]] - 1)
  ), level)
}

karlsson_random_effects <- function(random, recordings, on_drug) {
  long <- function(patient, treatment, effects) {
    term <- rep(c("mesor", "amplitude"), each = nrow(effects))
    data.frame(patient, treatment, term, estimate = c(effects))
  }
  drugs <- lapply(recordings[on_drug, c("patient", "treatment")], as.character)
  rbind(
    long(rownames(random$patient), NA_character_, random$patient),
    if (any(on_drug)) long(drugs[[1]], drugs[[2]], random$recording[on_drug, , drop = FALSE])
  )
}
