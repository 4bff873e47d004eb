#' Estimate autonomic tone from a tilt test
#'
#' Estimates A_R and A_D in each position, relative to the first: an A_R of 0.95 means refractory
#' periods that are 5% shorter. This goes beyond Plappert et al. (2022), who chose the factors by
#' eye.
#'
#' The data are each patient's changes in log mean RR, log RMSSD and lag-1 autocorrelation. Each of
#' the patient's parameter sets is simulated over a grid of factors, at the patient's own atrial
#' input, and a quadratic surface predicts those changes. Their noise is that of simulations as long
#' as the recording. The likelihood is averaged over the sets, and the estimates are posterior means
#' under uniform priors. RR intervals say little about delays, so the interval of A_D often spans
#' most of its `limits`.
#'
#' For the group, patients' factors follow a normal distribution, whose mean is the estimate and
#' whose standard deviation is the `spread`. The spread has a half-Cauchy prior of scale 0.05, up to
#' 0.2.
#'
#' Tone also drifts at rest. The group's interval allows for that, but those of `by = "patient"`
#' cannot: they say how much the tone changed, and not that the tilt changed it.
#'
#' @param data The result of [tilt_data()].
#' @param population The result of [tilt_population()] for `data`.
#' @param by String.
#'   * `"group"`: the mean factors of patients like these, who differ from each other.
#'   * `"patient"`: each patient's own.
#'   * `"shared"`: factors that are the same in every patient, as in the paper's simulation. The
#'     interval is too narrow if patients differ.
#' @param limits Two numbers without unit: the range of both factors.
#' @param level Number from 0.5 to 0.999: the probability within `lower` and `upper`.
#' @return A data frame of `patient` (`"group"` for all), `position`, `factor` (`"refractory"` or
#'   `"delay"`), `estimate`, `lower`, `upper`, `determined` and `spread` (`NA` unless by group).
#'   `determined` is `FALSE` if the interval is over 70% as wide as without any data, or if the
#'   estimate presses on a limit.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' study <- tilt_example(n_patients = 3)
#' tilt_fit(study, tilt_population(study, n_candidates = 2000))
#' @export
tilt_fit <- function(data, population = tilt_population(data), by = c("group", "patient", "shared"),
                     limits = c(0.75, 1.25), level = 0.9) {
  check_tilt_data(data)
  if (identical(by, c("group", "patient"))) by <- "group" # as a caller's own default may be
  by <- check_choice(by, c("group", "patient", "shared"))
  limits <- check_limits(limits)
  level <- check_number(level, 0.5, 0.999)
  check_class(population, "tilt_population", "`tilt_population()`")
  if (!all(data$metrics$patient %in% population$sets$patient)) {
    abort_avnode("argument", "{.arg population} must have sets for every patient in {.arg data}.")
  }
  summarise_tone(tone_evidence(data, population, limits), by, level)
}

check_limits <- function(limits, call = caller_env()) {
  limits <- check_numbers(limits, 0.3, 3, size = 2, call = call)
  if (limits[1] >= limits[2]) abort_avnode("argument", "{.arg limits} must increase.", call = call)
  limits
}

# The `axes` of both factors, and for each patient the `likelihoods` of tone_likelihoods().
tone_evidence <- function(data, population, limits) {
  axis <- function(n) seq(limits[1], limits[2], length.out = n)
  axes <- list(refractory = axis(101), delay = axis(41))
  grid <- expand.grid(axes)
  patients <- unique(data$metrics$patient)
  standard <- atrial_pearson(150, 20) # built once; each patient sets its mean and sd
  likelihoods <- lapply(cli::cli_progress_along(patients, "Fitting tone"), function(i) {
    sets <- check_params(population$sets[population$sets$patient == patients[i], ])
    tone_likelihoods(data$metrics[data$metrics$patient == patients[i], ], sets, grid, standard)
  })
  list(axes = axes, likelihoods = stats::setNames(likelihoods, patients))
}

summarise_tone <- function(evidence, by, level) {
  axes <- evidence$axes
  groups <- evidence$likelihoods
  groups <- if (by == "patient") lapply(groups, list) else list(group = groups)
  rows <- expand.grid(
    position = colnames(evidence$likelihoods[[1]]), patient = names(groups),
    stringsAsFactors = FALSE
  )
  found <- do.call(rbind, Map(function(patient, position) {
    surfaces <- lapply(groups[[patient]], \(x) matrix(x[, position], length(axes$refractory)))
    posterior <- if (by == "group") group_posterior(surfaces, axes) else shared_posterior(surfaces)
    margins <- list(rowSums(posterior$weight), colSums(posterior$weight))
    summaries <- do.call(rbind, Map(marginal_summary, margins, axes, level))
    data.frame(patient, position, factor = names(axes), summaries, spread = posterior$spread)
  }, rows$patient, rows$position))
  pressed <- found$pressed & found$factor == "refractory"
  if (any(pressed)) {
    warn_avnode("limits", c(
      "A_R presses on a limit for {.val {unique(found$patient[pressed])}}, and may lie beyond.",
      i = "Widen {.arg limits}."
    ))
  }
  data.frame(found[names(found) != "pressed"], row.names = NULL)
}

# A posterior presses on a limit if its density there is over this share of its peak.
pressing_density <- 0.5

marginal_summary <- function(weight, value, level) {
  weight <- weight / sum(weight)
  limits <- stats::approx(
    cumsum(weight) - weight / 2, value, (1 + c(-1, 1) * level) / 2,
    rule = 2, ties = mean
  )$y
  narrow <- diff(limits) < 0.7 * level * diff(range(value))
  pressed <- narrow && max(weight[c(1, length(weight))]) > pressing_density * max(weight)
  data.frame(
    estimate = sum(weight * value), lower = limits[1], upper = limits[2],
    determined = narrow && !pressed, pressed
  )
}
