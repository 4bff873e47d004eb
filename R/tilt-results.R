# From the plan of a tilt study to its tables and conclusions.

# The result of tilt_patient() for one patient's `rows` of the plan's `positions`, with the `edits`
# that were applied.
tilt_from_files <- function(rows, protocol, check_rhythm) {
  rows <- rows[match(protocol$position, rows$position), ]
  files <- rows[!duplicated(rows$recording), ]
  inputs <- Map(function(path, arguments, afr_path, edits) {
    recording <- read_planned(path, arguments)
    extent <- recording_extent(recording)
    afr <- if (!anyNA(rows$afr_hz)) rows$afr_hz
    if (!is.na(afr_path)) afr <- read_afr(afr_path, extent$start)
    c(tilt_input(recording, afr, "file", edits), seconds = extent$seconds)
  }, files$path, files$arguments, files$afr_path, files$edits, USE.NAMES = FALSE)
  offsets <- cumsum(c(0, vapply(inputs, `[[`, 0, "seconds")))[seq_along(inputs)]
  spans <- data.frame(start = rows$from, end = rows$to) +
    offsets[match(rows$recording, files$recording)]
  patient <- rows$patient[1]
  part <- tilt_patient(patient, join_tilt_inputs(inputs, offsets), spans, protocol, check_rhythm)
  if (part$patient$not_af) {
    abort_no_af("The heart rhythm is not atrial fibrillation in most of at least one position.")
  }
  part$edits <- do.call(rbind, Map(function(input, file) {
    edits <- attr(input$x, "edits", exact = TRUE)
    if (!is.null(edits)) data.frame(patient, file, edits)
  }, inputs, files$file))
  part
}

# Lays the results of tilt_input() end to end, each from its offset in s.
join_tilt_inputs <- function(inputs, offsets) {
  if (length(inputs) == 1) {
    return(inputs[[1]])
  }
  series <- lapply(inputs, `[[`, "x")
  joined <- function(f, ...) unlist(Map(f, series, ...), use.names = FALSE)
  x <- new_rr_series(
    joined(function(x, offset) x$time + offset, offsets), joined(function(x) x$rr),
    joined(function(x) x$reason), new_start(), NA_real_, "annotated"
  )
  x$af <- joined(af_labels)
  trends <- Map(function(input, offset) {
    if (is.data.frame(input$afr)) replace(input$afr, "time", input$afr$time + offset)
  }, inputs, offsets)
  afr <- if (is.numeric(inputs[[1]]$afr)) inputs[[1]]$afr else do.call(rbind, trends)
  list(x = x, afr = afr, from_ecg = any(vapply(inputs, `[[`, NA, "from_ecg")))
}

# `runs` has, for each patient, the `value` of tilt_from_files() or an `error`, and `notes`.
tilt_results <- function(plan, runs, settings) {
  parts <- Filter(Negate(is.null), lapply(runs, `[[`, "value"))
  data <- new_tilt_data(parts, plan$protocol)
  run <- collect_notes(tilt_model(data, settings))
  model <- run$value
  measures <- c(if (has_atrial_rate(data$metrics)) "afr", rr_metric_names, edge_column)
  comparison <- if (length(parts) > 1) compare_paired(data$metrics, measures, "position", "patient")
  tables <- list(
    tone = model$tone, tone_patients = model$tone_patients, metrics = data$metrics,
    tests = comparison$tests, model_check = model$check,
    trends = rbind(data.frame(model = "observed", data$trends), model$simulation$trends),
    recordings = tilt_recordings_table(plan$positions, runs), events = data$events,
    exclusions = do.call(rbind, lapply(unname(parts), `[[`, "excluded")),
    edits = do.call(rbind, lapply(unname(parts), `[[`, "edits"))
  )
  numbers <- unlist(lapply(tables, function(table) names(Filter(is.numeric, table))))
  structure(c(tables, list(
    units = units_table(numbers, tilt_glossary), settings = settings_table(settings),
    flags = c(tilt_flags(tables), run$notes), level = settings$level, data = data,
    comparison = comparison, population = model$population, simulation = model$simulation,
    interval_level = verdict_level, format_version = format_version
  )), class = "av_tilt")
}

# The check of fit needs only the means over all sets, so a few simulations of each are enough.
n_check_realisations <- 4

tilt_model <- function(data, settings) {
  population <- tilt_population(data, n_candidates = settings$n_candidates)
  evidence <- tone_evidence(data, population, settings$limits)
  tone <- summarise_tone(evidence, "group", settings$level)
  each_patient <- summarise_tone(evidence, "patient", settings$level)
  estimates <- split(tone$estimate, tone$factor)
  fitted <- with_factors(data$protocol, estimates$refractory, estimates$delay)
  simulation <- tilt_simulate(population, fitted, n_realisations = n_check_realisations)
  # The patients' mean statistics, beside the model's with and without the estimated change in tone.
  observed <- data.frame(model = "observed", position_means(data, rr_metric_names))
  check <- data.frame(rbind(observed, simulation$positions), row.names = NULL)
  misses_group <- any(model_misses(check)[names(tolerated_miss)] > tolerated_miss)
  list(
    population = population, simulation = simulation, check = check,
    tone = judge_tone(tone, evidence$changes, "group", misses_group),
    tone_patients = judge_tone(each_patient, evidence$changes, "patient")
  )
}

tilt_recordings_table <- function(rows, runs) {
  paths <- rows[endsWith(names(rows), "path")]
  do.call(rbind, lapply(names(runs), function(patient) {
    run <- runs[[patient]]
    part <- run$value
    data.frame(
      patient,
      file = without_folders(toString(unique(rows$file[rows$patient == patient])), paths),
      status = if (is.null(part)) "failed" else "done",
      af_minutes = sum(part$metrics$mean_rr * part$metrics$n_intervals) / 60000,
      afr_source = part$patient$afr_source %||% NA,
      sigma_measured = part$patient$sigma_measured %||% NA,
      notes = without_folders(paste(run$notes, collapse = " "), paths)
    )
  }))
}

# The tables that a tilt study writes, and what their columns mean.

tilt_tables <- c(
  "tone", "tone_patients", "metrics", "tests", "model_check", "trends", "recordings", "events",
  "exclusions", "edits", "units", "settings"
)

# Meanings by unit, for the columns that only a tilt study has, or that mean something else in it.
tilt_glossary <- list(
  "ratio to the first position" = c(
    estimate = "Factor by which the refractory periods, or the delays, have changed.",
    lower = "Lower limit of its credible interval, at the level in the settings.",
    upper = "Upper limit of its credible interval, at the level in the settings.",
    lower_95 = "Lower limit of its 95% credible interval, on which the verdict rests.",
    upper_95 = "Upper limit of its 95% credible interval, on which the verdict rests.",
    spread = "Standard deviation of the factor between patients."
  ),
  ms = c(
    edge_change = "Change in the 5th centile of the RR intervals from the first position.",
    edge_lower = "Lower limit of the 95% confidence interval of edge_change.",
    edge_upper = "Upper limit of the 95% confidence interval of edge_change.",
    cycle_change = "Measured change in the atrial cycle length from the first position.",
    mu = "Mean atrial interval.", sigma = "Standard deviation of the atrial intervals.",
    mean_rr = "Mean RR interval.", rr_p5_se = "Standard error of rr_p5."
  ),
  s = c(
    time = "Time in the protocol.", start = "When the position begins.",
    end = "When the position ends.", from = "Beginning of the part used, or of the edit.",
    to = "End of the part used, or of the edit.", seconds = "Duration of the RR intervals left out."
  ),
  Hz = c(afr = "Measured atrial fibrillatory rate."),
  min = c(af_minutes = "Atrial fibrillation that was analysed."),
  "%" = c(percent = "Share of all RR intervals that was left out."),
  "that of the column named in value" = c(difference = "Mean of group minus reference."),
  none = c(
    lag1 = "Correlation between successive RR intervals.", n_intervals = "Valid RR intervals.",
    slow_variation = "Standard deviation of the mean RR interval between fifths of the position,
      beyond chance, as a share of that mean.",
    n_pairs = "Patients in the test.", n_dropped = "Patients who lack one of its two values.",
    p = "p value of the Wilcoxon signed-rank test.", p_adjusted = "The same: it is not adjusted.",
    intervals = "RR intervals that were left out."
  )
)
