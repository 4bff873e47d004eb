#' Estimate autonomic tone from a tilt test
#'
#' Estimates A_R and A_D in each position, relative to the first. This goes beyond Plappert et al.
#' (2022), who chose the factors by eye.
#'
#' The data are each patient's changes in log mean RR, log RMSSD and lag-1 autocorrelation. Each of
#' the patient's parameter sets is simulated over a grid of factors, at the patient's own atrial
#' input, and a quadratic surface predicts those changes. Their noise is that of simulations as long
#' as the recording. The likelihood is averaged over the sets, and the estimates are posterior means
#' under uniform priors. RR intervals say little about delays, so the interval of A_D often spans
#' most of its `limits`; `determined` is then `FALSE`.
#'
#' @param data The result of [tilt_data()].
#' @param population The result of [tilt_population()] for `data`.
#' @param by String: `"group"` for factors that all patients share, or `"patient"`.
#' @param limits Two numbers without unit: the range of both factors.
#' @param level Number from 0.5 to 0.999: the probability within `lower` and `upper`.
#' @return A data frame of `patient` (`"group"` for all), `position`, `factor` (`"refractory"` or
#'   `"delay"`), `estimate`, `lower`, `upper` and `determined`.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' study <- tilt_example(n_patients = 2)
#' tilt_fit(study, tilt_population(study, n_candidates = 2000))
#' @export
tilt_fit <- function(data, population = tilt_population(data), by = c("group", "patient"),
                     limits = c(0.75, 1.25), level = 0.9) {
  check_class(data, "tilt_data", "`tilt_data()`")
  by <- check_choice(by, c("group", "patient"))
  limits <- check_numbers(limits, 0.3, 3, size = 2)
  level <- check_number(level, 0.5, 0.999)
  if (limits[1] >= limits[2]) abort_avnode("argument", "{.arg limits} must increase.")
  check_class(population, "tilt_population", "`tilt_population()`")
  patients <- unique(data$metrics$patient)
  if (!all(patients %in% population$sets$patient)) {
    abort_avnode("argument", "{.arg population} must have sets for every patient in {.arg data}.")
  }

  axis <- seq(limits[1], limits[2], length.out = 101)
  grid <- expand.grid(refractory = axis, delay = axis)
  standard <- atrial_pearson(150, 20) # built once; each patient sets its mean and sd
  likelihoods <- lapply(cli::cli_progress_along(patients, "Fitting tone"), function(i) {
    sets <- check_params(population$sets[population$sets$patient == patients[i], ])
    tone_likelihoods(data$metrics[data$metrics$patient == patients[i], ], sets, grid, standard)
  })
  names(likelihoods) <- patients
  if (by == "group") likelihoods <- list(group = Reduce(`+`, likelihoods))
  rows <- expand.grid(
    factor = names(grid), position = data$protocol$position[-1], patient = names(likelihoods),
    stringsAsFactors = FALSE
  )[3:1]
  found <- mapply(USE.NAMES = FALSE, function(patient, position, factor) {
    marginal_summary(likelihoods[[patient]][, position], grid[[factor]], level)
  }, rows$patient, rows$position, rows$factor)
  rows <- data.frame(rows, t(found))
  rows$determined <- rows$upper - rows$lower < 0.7 * level * diff(limits)
  rows
}

tone_summaries <- function(metrics) {
  cbind(log(metrics[, "mean_rr"]), log(metrics[, "rmssd"]), metrics[, "lag1"])
}

quadratic_terms <- function(factors) {
  r <- log(factors$refractory)
  d <- log(factors$delay)
  cbind(1, r, d, r^2, r * d, d^2)
}

# One patient's log-likelihood at each row of `grid`, in a column for each later position.
tone_likelihoods <- function(observed, sets, grid, atrial, n_beats = 2000, n_repeats = 20) {
  n_sets <- nrow(sets)
  run <- function(row, n_beats, factors) {
    each <- factors[rep(seq_len(nrow(factors)), each = n_sets), ]
    scale <- cbind(each$refractory, each$delay, 1)[, c(1, 1, 3, 1, 1, 3, 2, 2, 3, 2, 2, 3)]
    atrial[c("mean", "sd")] <- list(observed$mu[row], observed$sigma[row])
    tone_summaries(run_batch(
      sets[rep(seq_len(n_sets), nrow(factors)), , drop = FALSE] * scale, atrial, n_beats,
      plappert$cn_refractory * each$refractory,
      metrics = TRUE
    )$metrics)
  }
  neutral <- data.frame(refractory = rep(1, n_repeats), delay = 1)
  repeats <- run(1, n_beats, neutral)
  set_of <- rep(seq_len(n_sets), n_repeats)
  reference <- rowsum(repeats, set_of) / n_repeats
  noise_a_beat <- n_beats * crossprod(repeats - reference[set_of, ]) / (length(set_of) - n_sets)

  levels <- seq(min(grid), max(grid), length.out = 5)
  design <- expand.grid(refractory = levels, delay = levels)
  later <- seq_len(nrow(observed))[-1]
  likelihoods <- vapply(later, function(row) {
    change <- drop(diff(tone_summaries(observed[c(1, row), ])))
    simulated <- run(row, n_beats, design)
    noise <- noise_a_beat * sum(1 / observed$n_intervals[c(1, row)])
    by_set <- vapply(seq_len(n_sets), function(k) {
      own <- simulated[seq(k, by = n_sets, length.out = nrow(design)), ]
      surface <- stats::lm.fit(quadratic_terms(design), sweep(own, 2, reference[k, ] + change))
      # What the surface cannot follow counts as noise too.
      spread <- noise + crossprod(surface$residuals) / surface$df.residual + diag(1e-10, 3)
      miss <- quadratic_terms(grid) %*% surface$coefficients
      -(stats::mahalanobis(miss, FALSE, spread) + log(det(spread))) / 2
    }, grid$delay)
    log(rowMeans(exp(by_set - max(by_set))) + 1e-300)
  }, grid$delay)
  structure(likelihoods, dimnames = list(NULL, as.character(observed$position[later])))
}

marginal_summary <- function(log_likelihood, value, level) {
  weight <- rowsum(exp(log_likelihood - max(log_likelihood)), value)[, 1]
  weight <- weight / sum(weight)
  value <- sort(unique(value))
  limits <- stats::approx(
    cumsum(weight) - weight / 2, value, (1 + c(-1, 1) * level) / 2,
    rule = 2, ties = mean
  )$y
  c(estimate = sum(weight * value), lower = limits[1], upper = limits[2])
}
