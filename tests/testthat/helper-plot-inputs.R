# Inputs for snapshots. They are written out here, with no random numbers and no estimator, so that
# a snapshot changes only when a plot does.

# `n` irregular numbers from 0 to 1. Each `k` gives others.
wobble <- function(n, k = 2) {
  (seq_len(n)^2 * sqrt(k + 0.5)) %% 1
}

# AF at 128 Hz with peaks near 450 and 750 ms, which slows by 30% half-way.
drawn_series <- function(n = 3000, start = "23:45", ...) {
  rr <- (ifelse(wobble(n, 3) < 0.5, 400, 680) + 60 * (wobble(n, 5) + wobble(n, 7))) *
    ifelse(seq_len(n) > n / 2, 1.3, 1)
  rr_series(round(rr * 0.128) / 0.128, af = rep(TRUE, n), start = start, clock_hz = 128, ...)
}

drawn_grades <- function(grades = c("measured", "assumed", "weakly measured", rep("assumed", 3))) {
  data.frame(
    quantity = c(
      "refractory_node", "refractory_fp", "refractory_sp", "delay_fp", "delay_sp", "slow_share"
    ),
    grade = grades, cn_shortest = c(450, 700, 380, 110, 240, 0.7),
    cn_250 = c(440, 760, 440, 90, 260, 0.8)
  )
}

# `n` values of each of the model's quantities.
drawn_estimates <- function(n) {
  typical <- c(
    patient_3(),
    refractory_node = 450, refractory_fp = 720, refractory_sp = 410, delay_fp = 100,
    delay_sp = 250, slow_share = 0.75
  )
  data.frame(Map(\(value, k) value * (0.9 + 0.2 * wobble(n, k)), typical, seq_along(typical)))
}

# A day from 20:00 in `n` windows, with a gap from 02:00 to 05:00. Every seventh fits poorly.
drawn_track <- function(n = 96, hours = 24, ...) {
  time <- 3600 * hours * (seq_len(n) - 1) / n
  estimates <- drawn_estimates(n) * (1 + 0.1 * cos(pi * (time / 3600 - 8) / 12))
  trends <- data.frame(time_start = time, time_end = time + 600, estimates)
  trends[paste0(names(estimates), "_lower")] <- 0.9 * estimates
  trends[paste0(names(estimates), "_upper")] <- 1.2 * estimates
  measures <- c(
    heart_rate = 90, heart_rate_fitted = 92, error = 0.8, rmssd = 180, sampen = 1.8, rr_p5 = 430,
    envelope = 470, scatter = 220
  )
  trends[names(measures)] <- Map(\(x, k) x * (0.9 + 0.2 * wobble(n, k)), measures, 20 + 1:8)
  trends[c("afr", "misfit")] <- list(6, ifelse(seq_len(n) %% 7 == 0, 2.5, 1.2))
  kept <- time < 6 * 3600 | time >= 9 * 3600
  structure(list(
    trends = trends[kept, ], windows = data.frame(stretch = 1 + (time[kept] >= 9 * 3600)),
    data = rr_series(c(700, 700), time = c(0.7, 3600 * hours), start = "20:00"),
    evidence = drawn_grades(...), settings = list(window = 1000), afr_source = "given",
    method = "posterior", format_version = format_version
  ), class = "av_track")
}

drawn_fit <- function(misfit = 1.2, ...) {
  draws <- drawn_estimates(40)
  pathways <- colMeans(draws[-(1:12)])
  draws[c("cn_refractory", "afr")] <- list(410, 5)
  draws[setdiff(stored_summaries(), names(draws))] <- 1
  structure(list(
    draws = draws, params = colMeans(draws[param_names]), pathways = pathways,
    cn_refractory = 410, afr = 5, fitting = data.frame(t(colMeans(draws[set_columns()]))),
    data = drawn_series(1200), evidence = drawn_grades(...), error = 1, misfit = misfit,
    rhythm = data.frame(heart_rate = c(observed = 90, fitted = 91)), checked = TRUE,
    method = "posterior", estimator = "sampler", format_version = format_version
  ), class = "av_fit")
}

drawn_treatments <- c("placebo", "Metoprolol succinate 100 mg", "Diltiazem")

# A row for each combination of the columns in `...`, with every verdict in turn.
drawn_effects <- function(...) {
  rows <- expand.grid(..., stringsAsFactors = FALSE)
  estimate <- 60 * wobble(nrow(rows)) - 15
  is_node <- rows$parameter == "refractory_node"
  data.frame(
    rows, estimate,
    lower = estimate - 12, upper = estimate + 15,
    verdict = rep_len(c("found", "not found", "fragile", "cannot tell"), nrow(rows)),
    grade = ifelse(rows$parameter == "delay_fp", "poor fit", ifelse(is_node, "measured", NA)),
    caveat = ifelse(is_node, "The atrial rate was not measured.", "")
  )
}

drawn_cosinor <- function() {
  parameters <- c("refractory_node", "heart_rate", "delay_fp")
  own <- expand.grid(
    patient = c("01", "02"), treatment = drawn_treatments, parameter = parameters
  )
  own$parameter <- as.character(own$parameter)
  own[c("mesor", "amplitude", "peak_hour")] <- list(400 + 60 * wobble(18), 30, 3 + wobble(18, 3))
  trends <- merge(unique(own[1:2]), data.frame(hour = seq(1, 23, 2)))
  for (i in 1:3) {
    trends[[parameters[i]]] <- 420 + 30 * cos(pi * (trends$hour - 4) / 12) + 20 * wobble(72, i)
  }
  trends[limit_names("refractory_node")] <- lapply(c(-8, 9), `+`, trends$refractory_node)
  rhythms <- stats::aggregate(own["mesor"], own[c("treatment", "parameter")], mean)
  rhythms$treatment <- as.character(rhythms$treatment)
  curves <- merge(rhythms, data.frame(hour = 0:24))
  curves$estimate <- curves$mesor + 30 * cos(pi * (curves$hour - 4) / 12)
  curves[c("lower", "upper")] <- list(curves$estimate - 10, curves$estimate + 12)
  structure(list(
    fixed = drawn_effects(
      treatment = drawn_treatments, term = c("mesor", "amplitude"), parameter = parameters
    ),
    fits = data.frame(parameter = parameters, range = c(500, 100, 200)), recordings = own,
    trends = trends, rhythms = rhythms, curves = curves, baseline = "placebo", level = 0.95
  ), class = "av_cosinor_mixed")
}

drawn_cohort <- function() {
  means <- data.frame(patient = c("01", "02", "03"), treatment = rep(drawn_treatments, each = 3))
  recordings <- cbind(means, in_tests = TRUE)
  typical <- c(refractory_node = 450, heart_rate = 90, rr_p5 = 430)
  means[names(typical)] <- lapply(1:3, \(k) typical[[k]] + 40 * wobble(9, k))
  parameters <- c("refractory_node", "heart_rate", "delay_fp")
  periods <- function(treatment, time_period, reference) {
    rows <- drawn_effects(treatment = treatment, time_period = time_period, parameter = parameters)
    cbind(rows, reference)
  }
  structure(list(
    means = cbind(means, in_tests = TRUE, refractory_node_grade = "poor fit"),
    recordings = recordings,
    design = list(treatments = drawn_treatments, baseline = "placebo"),
    effects = drawn_effects(treatment = drawn_treatments[-1], parameter = parameters),
    period_differences = periods(drawn_treatments, "day", "night"),
    period_effects = periods(drawn_treatments[-1], c("night", "day"), "placebo"),
    cosinor = drawn_cosinor(), mixed_fits = data.frame(parameter = parameters),
    format_version = format_version
  ), class = "av_cohort")
}

drawn_tilt <- function() {
  positions <- c("supine", "head-down", "head-up")
  statistics <- function(n, k) {
    data.frame(
      mean_rr = 600 + 80 * wobble(n, k), rmssd = 170 + 30 * wobble(n, k + 1),
      sampen = 1.5 + 0.3 * wobble(n, k + 2)
    )
  }
  time <- seq(30, 870, 60)
  protocol <- data.frame(position = positions, start = c(0, 300, 600), end = c(300, 600, 900))
  rows <- expand.grid(position = positions, patient = c("a", "b", "c"))
  start <- protocol$start + rep(c(0, 20, 50), each = 3)
  data <- structure(list(
    protocol = protocol, simulated = TRUE, align = "head-down",
    metrics = data.frame(rows, afr = 6 + wobble(9), statistics(9, 1)),
    events = data.frame(rows, start, end = start + 300, from = start + 30, to = start + 300),
    trends = data.frame(time, statistics(15, 4)),
    atrial = data.frame(time, mu = 150 + 5 * (time > 300), sigma = 20 + time / 300),
    patients = data.frame(afr_source = "given", sigma_measured = c(TRUE, FALSE, FALSE))
  ), class = "tilt_data")
  tone <- function(patient) {
    rows <- expand.grid(
      position = positions[-1], factor = c("refractory", "delay"), patient = patient
    )
    estimate <- 0.9 + 0.2 * wobble(nrow(rows))
    data.frame(
      rows, estimate,
      lower = estimate - 0.02, upper = estimate + 0.03,
      lower_95 = estimate - 0.03, upper_95 = estimate + 0.04,
      grade = rep(c("measured", "assumed"), each = 2),
      verdict = c("found", "not found", "cannot tell", "cannot tell"),
      atrial_note = "The atrial rate was not measured."
    )
  }
  models <- rep(c("observed", "original", "extended"), each = 15)
  structure(list(
    data = data, tone = tone("group"), tone_patients = tone(c("a", "b")), interval_level = 0.95,
    trends = data.frame(model = models, time, statistics(45, 7)), format_version = format_version
  ), class = "av_tilt")
}
