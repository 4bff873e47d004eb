# The mixed model of one value, or of one pair of values, for each recording.

# `values` has a row for each of `recordings`, and one column or the two columns `cosine` and
# `sine`. Those two share their variances, so that no result depends on where the clock's zero lies.
# lme4 takes 20 ms to set up a model, and a study has hundreds. So with one random effect it is used
# only to `keep_model`.
fit_recording_model <- function(values, recordings, covariates, weight = 1, keep_model = TRUE) {
  recordings <- droplevels(recordings)
  design <- study_design(recordings, covariates)
  if (nrow(design) <= ncol(design)) stop("there are too few recordings")
  parts <- colnames(values)
  x <- kronecker(diag(length(parts)), design)
  terms <- ifelse(nzchar(colnames(design)), colnames(design), "period")
  if (length(parts) > 1) terms <- paste(rep(parts, each = ncol(design)), terms)
  counts <- table(recordings$patient, recordings$treatment)
  robust <- function(covariance) {
    list(
      robust = robust_fit(x, c(values), covariance, rep(recordings$patient, length(parts))),
      columns = colnames(design), n_patients = colSums(counts > 0)
    )
  }
  groups <- random_groups(recordings)
  if (!keep_model && length(groups) < 2) {
    own <- paste(recordings$patient, rep(parts, each = nrow(design)))
    weight <- rep_len(weight, nrow(x))
    ratio <- if (length(groups) > 0) variance_ratio(x, c(values), weight, own) else 0
    return(c(list(status = "ok"), robust(diag(1 / weight) + ratio * outer(own, own, `==`))))
  }

  data <- data.frame(
    value = c(values), patient = recordings$patient, treatment = recordings$treatment,
    part = rep(parts, each = nrow(design)), weight = weight
  )
  terms <- make.names(c(names(data), terms), unique = TRUE)[-seq_along(data)]
  data[terms] <- as.data.frame(x)

  random <- sprintf("(1 | %s%s)", groups, if (length(parts) > 1) ":part" else "")
  fit <- fit_linear_model(c(terms, random), data, length(groups) > 0, reml = TRUE)
  covariance <- diag(1 / data$weight)
  if (inherits(fit$model, "merMod")) {
    spread <- as.matrix(lme4::getME(fit$model, "Lambdat") %*% lme4::getME(fit$model, "Zt"))
    covariance <- covariance + crossprod(spread)
  }
  c(fit, robust(covariance))
}

# The variance between the `group`s over that within them, by restricted maximum likelihood. Taking
# a share of each group's mean from its rows makes them independent, so that least squares apply.
variance_ratio <- function(x, y, weight, group) {
  group <- match(group, unique(group))
  both <- cbind(x, y)
  total <- rowsum(weight, group)[, 1]
  means <- (rowsum(weight * both, group) / total)[group, , drop = FALSE]
  powers <- c(rep(1, ncol(x)), nrow(x) - ncol(x))
  ratio <- function(point) (point / (1 - point))^2 # from 0 to infinity, as `point` goes to 1
  deviance <- function(point) {
    inflation <- 1 + ratio(point) * total
    independent <- sqrt(weight) * (both - (1 - 1 / sqrt(inflation))[group] * means)
    squares <- diag(qr(independent, tol = 0)$qr)^2
    sum(log(inflation)) + sum(powers * log(squares + .Machine$double.xmin))
  }
  ratio(stats::optimize(deviance, c(0, 1 - 1e-4), tol = 1e-8)$minimum)
}

# The levels at which recordings repeat.
random_groups <- function(recordings) {
  is_repeat <- duplicated(recording_index(recordings[c("patient", "treatment")]))
  c(
    if (anyDuplicated(recordings$patient)) "patient",
    if (any(is_repeat) && anyDuplicated(recordings$patient[!is_repeat])) "patient:treatment"
  )
}

# The `model` of the column `value`, its `status` and a `message`.
fit_linear_model <- function(terms, data, mixed, reml) {
  # An environment of its own keeps this frame out of the stored model.
  home <- new.env(parent = baseenv())
  formula <- stats::reformulate(terms, "value", intercept = FALSE, env = home)
  arguments <- list(formula, data, weights = quote(weight))
  if (!mixed) {
    return(list(model = do.call("lm", arguments, envir = asNamespace("stats")), status = "ok"))
  }
  control <- lme4::lmerControl(
    calc.derivs = FALSE, check.conv.singular = "ignore", check.rankX = "stop.deficient",
    check.scaleX = "ignore"
  )
  warnings <- NULL
  note <- function(warning) {
    warnings <<- c(warnings, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  model <- withCallingHandlers(warning = note, {
    do.call(lme4::lmer, c(arguments, list(REML = reml, control = control)))
  })
  converged <- is.null(warnings) && model@optinfo$conv$opt == 0
  status <- if (!converged) "not converged" else if (lme4::isSingular(model)) "singular" else "ok"
  list(model = model, status = status, message = warnings)
}

# The contrast that gives one treatment's own level, or the first of two minus the second, in one
# part of the model.
treatment_contrast <- function(fit, treatments) {
  Reduce(`-`, lapply(treatments, function(treatment) {
    replace(numeric(length(fit$columns)), c(1, match(treatment, names(fit$n_patients))), 1)
  }))
}

# One patient shows no spread between patients, so a treatment needs two for a confidence interval.
if_supported <- function(found, fit, treatments) {
  if (any(fit$n_patients[treatments] < 2)) found[c("lower", "upper", "p")] <- NA
  found
}

no_estimate <- c(estimate = NA_real_, lower = NA_real_, upper = NA_real_, p = NA_real_)

level_effect <- function(fit, treatments, level) {
  found <- robust_contrast(fit$robust, treatment_contrast(fit, treatments))
  if_supported(t_interval(found, level), fit, treatments)
}

# `pairs` with the columns that `effect(fit, treatments, level)` gives for each row, and the
# patients on each side. `treatments` is the row's treatment, and then its reference unless that is
# NA. Where the `fit` lacks one of them, or there is no fit, the effect is NA.
effect_table <- function(pairs, fit, effect = level_effect, level = verdict_level) {
  found <- vapply(seq_len(nrow(pairs)), function(i) {
    treatments <- c(pairs$treatment[i], stats::na.omit(pairs$reference[i]))
    if (all(treatments %in% names(fit$n_patients))) effect(fit, treatments, level) else no_estimate
  }, no_estimate)
  n_on <- function(treatments) {
    n <- as.numeric(fit$n_patients)[match(treatments, names(fit$n_patients))]
    replace(n, is.na(n) & !is.na(treatments), 0)
  }
  list2DF(c(
    pairs, lapply(rlang::set_names(names(no_estimate)), \(name) unname(found[name, ])),
    list(n_patients = n_on(pairs$treatment), n_reference = n_on(pairs$reference))
  ))
}

# Below this `seen` of robust_contrast(), an effect rests on one patient, as when a cohort has one
# woman. It then gets no confidence interval.
min_seen_share <- 0.9

covariate_effects <- function(fit, level) {
  columns <- which(nzchar(fit$columns) & seq_along(fit$columns) > length(fit$n_patients))
  found <- vapply(columns, function(j) {
    found <- robust_contrast(fit$robust, as.numeric(seq_along(fit$columns) == j))
    if (found[["seen"]] < min_seen_share) found[["se"]] <- NA
    t_interval(found, level)
  }, no_estimate)
  data.frame(covariate = fit$columns[columns], t(found))
}

# Benjamini and Hochberg's adjustment, within each family that the vectors in `...` mark out.
adjust_within <- function(p, ...) {
  stats::ave(p, ..., FUN = function(family) stats::p.adjust(family, "BH"))
}
