# One valid call of every export. Each of its arguments is spoilt in turn, and so never runs.
valid_calls <- function(out_dir) {
  x <- example_fit()$data
  params <- av_params()
  atrial <- atrial_poisson(8)
  ecg <- av_example_ecg()
  file <- text_file(format(x$rr), env = parent.frame())
  study <- tilt_example(1)
  population <- tilt_population(study, n_candidates = 1000)
  trends <- planted_trends(3)
  moments <- list(sd = 1, skewness = 1, kurtosis = 6)
  list(
    atrial_pearson = c(mean = 150, moments), atrial_poisson = list(rate = 8, dead_time = 50),
    av_analyse = list(path = file, out_dir = out_dir, overwrite = FALSE, seed = 1),
    av_cohort = list(
      manifest = data.frame(patient = 1, treatment = "a", file = file), out_dir = out_dir,
      baseline = "a", uncertainty = FALSE, seed = 1, covariates = NULL
    ),
    av_check = list(
      manifest = data.frame(patient = 1, treatment = "a", file = file), baseline = "a",
      treatment = "treatment", min_hours = 12, max_seconds = 1
    ),
    av_conduct = list(arrivals = 0, params = params, tone = av_tone(), cn_delay = 0, horizon = 1),
    av_example_day = list(hours = 1, start = "08:00"),
    av_example_ecg = formals(av_example_ecg)[1],
    av_fit = list(
      x = x, afr = 6, method = "ga", cn_refractory = 300, bounds = NULL, ordered = TRUE, effort = 1,
      plain = FALSE, pull = TRUE
    ),
    av_params = list(r_min_sp = 300),
    av_periods = list(track = x, periods = data.frame(period = "a", from = 0, to = 60)),
    av_view = list(x = file, edits = NULL, out_dir = out_dir, browse = FALSE),
    read_recording = list(path = file), rr_measures = list(x = x, check_rhythm = TRUE),
    rr_edit = list(x = x, edits = data.frame(from = 0, to = 9, action = "exclude")),
    av_score = list(params = params, x = x, afr = 6, n_beats = 10, weight = "observed"),
    av_sensitivity = list(n = 100, n_beats = 100, n_boot = 10),
    av_simulate = list(params = params, atrial = atrial, n_beats = 10, clock_hz = 128),
    av_sweep = list(params = params, atrial = atrial, n_beats = 10, metrics = "rmssd"),
    av_tilt = list(
      manifest = system.file("extdata", "tilt.csv", package = "avnode"), out_dir = out_dir, seed = 1
    ),
    av_tone = list(refractory = 1, delay = 1, steps = TRUE),
    av_tone_respiration = list(amplitude = 0.1, frequency = 0.2, scale_coupling = TRUE),
    av_track = list(x = x, afr = 6, window = 1000, step = 108, max_gap = 1, smooth = 0),
    av_uncertainty = list(fit_or_track = example_fit()),
    compare_fits = list(first = example_fit(), second = example_fit()),
    compare_paired = list(data = datasets::sleep, value = "extra", group = "group", id = "ID"),
    compare_treatments = list(trends = trends, baseline = "baseline"),
    cosinor_fit = list(value = 1:5, hour = 1:5, period = 24, weights = 1:5, level = 0.9),
    cosinor_mixed = list(
      trends = trends, baseline = "baseline", weighted = FALSE, level = 0.9, method = "population"
    ),
    dpearson4 = c(x = 0, moments), ppearson4 = c(q = 0, moments), qpearson4 = c(p = 0, moments),
    rpearson4 = c(n = 1, moments),
    ecg_afr = list(ecg = ecg, method = "hmm"), ecg_beats = list(ecg = ecg),
    ecg_fwaves = list(ecg = ecg, beats = NULL),
    pawn = list(x = 1:100, y = 1:100, intervals = 2, n_boot = 10),
    read_ecg = list(path = cbind(sin(1:5000)), rate_hz = 200, leads = 1),
    read_rr = list(path = file, column = 1, kind = "intervals", unit = "ms", clock_hz = 128),
    plot_ga = list(runs = example_fit()), rr_af = list(x = x),
    rr_metrics = list(x = x), rr_poincare = list(x = x), rr_sampen = list(x = x, m = 2, r = 0.2),
    rr_series = list(rr = c(600, 700), time = 1:2, valid = c(TRUE, TRUE), start = "08:00"),
    rr_trend = list(x = x, step = 10, window = 200),
    tilt_data = list(
      recordings = list(a = x), events = NULL, afr = NULL, protocol = study$protocol
    ),
    tilt_example = list(n_patients = 1, protocol = study$protocol),
    tilt_fit = list(data = study, population = population, by = "group", level = 0.9),
    tilt_population = list(data = study, n_sets = 1, n_candidates = 100),
    tilt_protocol = list(positions = c("a", "b"), duration = 60, mu = 150, refractory = 1),
    tilt_simulate = list(population = population, n_realisations = 1, delay = 1)
  )
}

test_that("every export answers NA, Inf, empty, negative and wrong types with a classed error", {
  set.seed(1)
  calls <- valid_calls(withr::local_tempdir())
  expect_setequal(names(calls), getNamespaceExports("avnode"))
  spoilt <- list(NA, NA_real_, Inf, numeric(), -5, "", list("a"), sum)
  may_be_negative <- c("dpearson4 x", "ppearson4 q")
  unanswered <- character()
  for (name in names(calls)) {
    for (argument in names(calls[[name]])) {
      for (value in spoilt) {
        case <- paste(name, argument)
        if (identical(value, -5) && case %in% may_be_negative) next
        arguments <- replace(calls[[name]], argument, list(value))
        result <- tryCatch(suppressMessages(do.call(name, arguments)), error = identity)
        if (!inherits(result, "avnode_error")) {
          unanswered <- c(unanswered, paste(case, describe_value(value)))
        }
      }
    }
  }
  expect_identical(unanswered, character())
})
