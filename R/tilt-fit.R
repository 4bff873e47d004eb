#' Estimate autonomic tone from a tilt test
#'
#' Estimates how the AV node's refractory periods and conduction delays change from the first
#' position to each other one, and says whether a change counts as found. The changes are two
#' factors, A_R and A_D: an A_R of 0.95 means refractory periods that are 5% shorter. This goes
#' beyond Plappert et al. (2022), who chose the factors by eye.
#'
#' @section When a change counts as found:
#' The rule is that of a drug study, in `vignette("study")`. Here the model shows a change if its
#' 95% credible interval excludes none, and the shortest RR intervals are those of each position.
#'
#' The verdict is `"not found"` if the model's credible interval includes no change, and otherwise
#' `"cannot tell"`, with the reason. RR intervals say little about conduction delays, and nothing in
#' them can confirm a change in A_D, so that is never found.
#'
#' The fit to a patient is poor if the model misses the mean RR interval by over 7%, or RMSSD by
#' over 16%, in either position. That is common below 60 beats a minute, which the paper's parameter
#' ranges do not reach. The fit to a group is poor if it is so in most patients, or if [av_tilt()]
#' finds that it misses the group's means by as much.
#'
#' @section Drift at rest:
#' The refractory period changes by a few percent from one five minutes to the next, even if nothing
#' is done. For a group, that is part of the differences between patients. For `by = "patient"` and
#' `"shared"`, the credible intervals are widened by the drift that is seen in Holter recordings of
#' AF. It is larger if the patient's heart rate wanders within the two positions, and if they are
#' long or far apart. Positions in separate files are taken to follow each other directly.
#'
#' @section Method:
#' The data are each patient's changes in log mean RR, log RMSSD and lag-1 autocorrelation. Each of
#' the patient's parameter sets is simulated over a grid of factors, at the patient's own atrial
#' input, and a quadratic surface predicts those changes. Their noise is that of simulations as long
#' as the recording. The likelihood is averaged over the sets, and the estimates are posterior means
#' under uniform priors.
#'
#' For the group, patients' factors follow a normal distribution, whose mean is the estimate and
#' whose standard deviation is the `spread`. The spread has a half-Cauchy prior of scale 0.05, up to
#' 0.2. The confidence interval of the shortest RR intervals is that of a paired t test. For one
#' patient it comes from the centile's standard error and the drift at rest.
#'
#' @param data The result of [tilt_data()].
#' @param population The result of [tilt_population()] for `data`.
#' @param by String.
#'   * `"group"`: the mean factors of patients like these, who differ from each other.
#'   * `"patient"`: each patient's own.
#'   * `"shared"`: factors that are the same in every patient, as in the paper's simulation. The
#'     credible interval is too narrow if patients differ.
#' @param limits Two numbers without unit: the range of both factors.
#' @param level Number from 0.5 to 0.999: the probability within `lower` and `upper`. Verdicts and
#'   reports always use 95%.
#' @return A data frame with a row for each `patient` (`"group"` for all), `position` and `factor`
#'   (`"refractory"` or `"delay"`), and these columns:
#' * `estimate`, its credible interval from `lower` to `upper`, and the 95% one from `lower_95` to
#'   `upper_95`; and `spread`, which is `NA` unless by group.
#' * `determined`: `FALSE` if the credible interval is over 70% as wide as without any data, or if
#'   the factor may lie beyond `limits`.
#' * `grade`: `"measured"` if it is determined and `"assumed"` if not, or `"poor fit"`.
#' * `edge_change`: the change in the 5th centile of the RR intervals, with its 95% confidence
#'   interval from `edge_lower` to `edge_upper`, in ms.
#' * `cycle_change`: the change in the atrial cycle length in ms, or `NA` if it was not measured.
#' * `verdict`, the `reason` for a `"cannot tell"`, and an `atrial_note` if the atrial rate was not
#'   measured.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' study <- tilt_example(n_patients = 3)
#' tilt_fit(study, tilt_population(study, n_candidates = 2000))
#' @export
tilt_fit <- function(data, population = tilt_population(data), by = c("group", "patient", "shared"),
                     limits = c(0.75, 1.25), level = 0.9) {
  data <- check_tilt_data(data)
  # A program may pass on the whole default of an earlier release.
  if (identical(by, c("group", "patient"))) by <- "group"
  by <- check_choice(by, c("group", "patient", "shared"))
  limits <- check_limits(limits)
  level <- check_number(level, 0.5, 0.999)
  check_class(population, "tilt_population", "`tilt_population()`")
  if (!all(data$metrics$patient %in% population$sets$patient)) {
    abort_avnode("argument", "{.arg population} must have sets for every patient in {.arg data}.")
  }
  evidence <- tone_evidence(data, population, limits)
  judge_tone(summarise_tone(evidence, by, level), evidence$changes, by)
}

check_limits <- function(limits) {
  limits <- check_numbers(limits, 0.3, 3, size = 2)
  if (limits[1] >= limits[2]) abort_avnode("argument", "{.arg limits} must increase.")
  limits
}

# RR intervals say less about delays, so those need fewer values to be tried.
n_axis_points <- c(refractory = 101, delay = 41)

# The `axes` of both factors, each patient's `likelihoods` over them, and the `changes` of
# position_changes() with whether the model's fit is `poor`.
tone_evidence <- function(data, population, limits) {
  axes <- lapply(n_axis_points, function(n) seq(limits[1], limits[2], length.out = n))
  grid <- expand.grid(axes)
  patients <- unique(data$metrics$patient)
  standard <- atrial_pearson(150, 20) # built once; each patient sets its mean and sd
  fits <- lapply_with_bar(seq_along(patients), "Fitting tone", function(i) {
    sets <- check_params(population$sets[population$sets$patient == patients[i], ])
    tone_likelihoods(data$metrics[data$metrics$patient == patients[i], ], sets, grid, standard)
  })
  miss <- do.call(cbind, lapply(fits, `[[`, "miss"))
  poor <- unname(colSums(miss > tolerated_miss) > 0)
  list(
    axes = axes, likelihoods = stats::setNames(lapply(fits, `[[`, "log_likelihood"), patients),
    changes = data.frame(position_changes(data), poor)
  )
}

summarise_tone <- function(evidence, by, level) {
  axes <- evidence$axes
  patients <- names(evidence$likelihoods)
  rows <- expand.grid(
    position = colnames(evidence$likelihoods[[1]]),
    patient = if (by == "patient") patients else "group", stringsAsFactors = FALSE
  )
  tone <- do.call(rbind, Map(function(patient, position) {
    posterior <- tone_posterior(evidence, if (by == "patient") patient else patients, position, by)
    margins <- list(rowSums(posterior$weight), colSums(posterior$weight))
    summaries <- do.call(rbind, Map(marginal_summary, margins, axes, level))
    data.frame(
      patient, position,
      factor = names(axes), summaries[c("estimate", "lower", "upper", "determined")],
      spread = posterior$spread, summaries[c("lower_95", "upper_95", "at_limit")]
    )
  }, rows$patient, rows$position))
  at_limit <- tone$at_limit & tone$factor == "refractory"
  if (any(at_limit)) {
    warn_avnode("limits", c(
      "The change in refractory period of {.val {unique(tone$patient[at_limit])}} may lie beyond the
       range that was searched.",
      i = "Widen {.arg limits}."
    ))
  }
  data.frame(tone, row.names = NULL)
}

# The group's spread between patients takes in their drift at rest. The other ways have no spread,
# and need the drift from outside.
tone_posterior <- function(evidence, patients, position, by) {
  axis <- evidence$axes$refractory
  surfaces <- lapply(evidence$likelihoods[patients], \(x) matrix(x[, position], length(axis)))
  if (by == "group") {
    return(group_posterior(surfaces, evidence$axes))
  }
  changes <- evidence$changes[evidence$changes$position == position, ]
  scales <- changes$drift[match(patients, changes$patient)]
  total <- Reduce(`+`, Map(allow_for_drift, surfaces, list(axis), scales))
  list(weight = exp(total - max(total)), spread = NA_real_)
}

# A factor may lie beyond a limit if its posterior density there is over this share of its peak.
max_density_at_limit <- 0.5

# A factor is determined if its credible interval is under this share of its width without data.
determined_width <- 0.7

marginal_summary <- function(weight, value, level) {
  weight <- weight / sum(weight)
  limits <- stats::approx(
    cumsum(weight) - weight / 2, value, (1 + c(-level, level, -verdict_level, verdict_level)) / 2,
    rule = 2, ties = mean
  )$y
  narrow <- limits[2] - limits[1] < determined_width * level * diff(range(value))
  ends <- weight[c(1, length(weight))]
  at_limit <- narrow && max(ends) > max_density_at_limit * max(weight)
  data.frame(
    estimate = sum(weight * value), lower = limits[1], upper = limits[2],
    determined = narrow && !at_limit, lower_95 = limits[3], upper_95 = limits[4], at_limit
  )
}

# How well each pair of factors explains one patient's changes between positions.

# The three RR statistics from which the factors are estimated.
tone_summaries <- function(metrics) {
  cbind(log(metrics[, "mean_rr"]), log(metrics[, "rmssd"]), metrics[, "lag1"])
}

quadratic_terms <- function(factors) {
  r <- log(factors$refractory)
  d <- log(factors$delay)
  cbind(1, r, d, r^2, r * d, d^2)
}

# The summaries of every set under every row of `factors`, with the sets changing fastest. The
# `atrial` input gets the mean and the sd of one `position`, a row of metrics.
simulate_factors <- function(sets, factors, atrial, position) {
  atrial[c("mean", "sd")] <- position[c("mu", "sigma")]
  each <- factors[rep(seq_len(nrow(factors)), each = nrow(sets)), ]
  scale <- matrix(1, nrow(each), length(param_names), dimnames = list(NULL, param_names))
  scale[, grep("^r_(min|delta)", param_names)] <- each$refractory
  scale[, grep("^d_(min|delta)", param_names)] <- each$delay
  tone_summaries(run_batch(
    sets[rep(seq_len(nrow(sets)), nrow(factors)), , drop = FALSE] * scale, atrial, likelihood_beats,
    plappert$cn_refractory * each$refractory,
    metrics = TRUE
  )$metrics)
}

# Each set is simulated for so many beats at a time. At rest that is repeated, to measure the noise.
likelihood_beats <- 2000
n_resting_runs <- 20

# Each factor is simulated at so many values, which leaves a quadratic surface room to show misfit.
n_simulated_levels <- 5

# For one patient, with a column for each later position: the `log_likelihood` at each row of
# `grid`, and the share by which the best factors `miss` the recorded mean RR and RMSSD. `observed`
# has the patient's row of metrics for each position.
tone_likelihoods <- function(observed, sets, grid, atrial) {
  unchanged <- data.frame(refractory = rep(1, n_resting_runs), delay = 1)
  runs <- simulate_factors(sets, unchanged, atrial, observed[1, ])
  set_of <- rep(seq_len(nrow(sets)), n_resting_runs)
  at_rest <- rowsum(runs, set_of) / n_resting_runs
  noise_of_one_beat <- likelihood_beats * crossprod(runs - at_rest[set_of, ]) /
    (length(set_of) - nrow(sets))
  recorded <- tone_summaries(observed)
  resting_miss <- colMeans(at_rest) - recorded[1, ]

  levels <- seq(min(grid), max(grid), length.out = n_simulated_levels)
  design <- expand.grid(refractory = levels, delay = levels)
  terms <- quadratic_terms(grid)
  later <- rlang::set_names(seq_len(nrow(observed)), observed$position)[-1]
  fits <- lapply(later, function(row) {
    simulated <- simulate_factors(sets, design, atrial, observed[row, ])
    # For each set, by how much the simulated change misses the recorded one, against the factors.
    surfaces <- lapply(seq_len(nrow(sets)), function(k) {
      own <- simulated[seq(k, by = nrow(sets), length.out = nrow(design)), ]
      wanted <- at_rest[k, ] + recorded[row, ] - recorded[1, ]
      stats::lm.fit(quadratic_terms(design), sweep(own, 2, wanted))
    })
    noise <- noise_of_one_beat * sum(1 / observed$n_intervals[c(1, row)])
    surface_likelihood(surfaces, terms, noise, resting_miss)
  })
  list(
    log_likelihood = vapply(fits, `[[`, grid$delay, "log_likelihood"),
    miss = vapply(fits, `[[`, c(mean_rr = 0, rmssd = 0), "miss")
  )
}

# One position's `log_likelihood` at each row of `terms`, averaged over the sets' `surfaces`, and
# the larger `miss` of that position and the first. `noise` is the recorded change's covariance.
surface_likelihood <- function(surfaces, terms, noise, resting_miss) {
  by_set <- vapply(surfaces, function(surface) {
    # What the surface cannot follow counts as noise too.
    spread <- noise + crossprod(surface$residuals) / surface$df.residual + diag(1e-10, 3)
    -(stats::mahalanobis(terms %*% surface$coefficients, FALSE, spread) + log(det(spread))) / 2
  }, numeric(nrow(terms)))
  likelihood <- rowMeans(exp(by_set - max(by_set)))
  best <- terms[which.max(likelihood), ]
  change_miss <- rowMeans(vapply(surfaces, \(fit) drop(best %*% fit$coefficients), resting_miss))
  list(
    log_likelihood = log(likelihood + 1e-300),
    miss = pmax(abs(expm1(resting_miss)), abs(expm1(resting_miss + change_miss)))[1:2]
  )
}

# Joins patients' evidence on the two factors. `surfaces` holds each patient's log-likelihood, with
# a row for each A_R and a column for each A_D. A posterior has the `weight` of each cell, and the
# `spread` of both factors between patients.

# The edges of the cells in which each factor's spread is tried, finer where the data can tell.
spread_edges <- list(
  refractory = c(0, 0.008, 0.016, 0.025, 0.035, 0.047, 0.062, 0.08, 0.105, 0.14, 0.2),
  delay = c(0, 0.04, 0.1, 0.2)
)
spread_prior_scale <- 0.05

# The posterior of the mean factors, with each patient's own factors and the spreads summed out.
group_posterior <- function(surfaces, axes) {
  spreads <- lapply(spread_edges, function(edges) edges[-1] - diff(edges) / 2)
  kernels <- Map(function(axis, spreads) lapply(spreads, spread_kernel, axis), axes, spreads)
  priors <- lapply(spread_edges, function(edges) log(diff(atan(edges / spread_prior_scale))))
  likelihoods <- lapply(surfaces, function(surface) exp(surface - max(surface)))
  tried <- expand.grid(lapply(spreads, seq_along))
  log_weights <- mapply(SIMPLIFY = "array", function(r, d) {
    blurred <- lapply(likelihoods, function(likelihood) {
      log(kernels$refractory[[r]] %*% tcrossprod(likelihood, kernels$delay[[d]]) + 1e-300)
    })
    Reduce(`+`, blurred) + priors$refractory[r] + priors$delay[d]
  }, tried$refractory, tried$delay)
  weights <- exp(log_weights - max(log_weights))
  share <- colSums(weights, dims = 2) / sum(weights)
  list(
    weight = rowSums(weights, dims = 2),
    spread = unname(mapply(function(spreads, index) sum(share * spreads[index]), spreads, tried))
  )
}

# Row i is a t distribution over the evenly spaced `axis` that is centred on axis[i]; by default a
# normal one. The ends take what lies beyond them.
spread_kernel <- function(scale, axis, df = Inf) {
  n <- length(axis)
  # Upper tails, which do not round to 0 far from the centre.
  beyond <- stats::pt((0:n - 0.5) * (axis[2] - axis[1]) / scale, df, lower.tail = FALSE)
  kernel <- stats::toeplitz(-diff(beyond))
  kernel[, c(1, n)] <- c(beyond[1:n], beyond[n:1])
  kernel
}
