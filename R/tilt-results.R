# Gathers the patients of a tilt study into its tables and conclusions.

# The positions in their usual order, with `baseline` first, at their median lengths. An atrial rate
# that is not known is taken to be steady: the paper's changes would pass for a change in tone.
sheet_protocol <- function(rows, baseline) {
  in_one_file <- !anyDuplicated(unique(rows[c("patient", "recording")])$patient)
  time <- if (in_one_file) rows$from else seq_len(nrow(rows))
  position <- factor(rows$position, unique(rows$position))
  rank <- tapply(stats::ave(time, rows$patient, FUN = rank), position, mean)
  positions <- unique(c(baseline, levels(position)[order(rank)]))
  duration <- tapply(rows$to - rows$from, position, stats::median, na.rm = TRUE)[positions]
  tilt_protocol(
    positions, pmax(round(as.vector(duration)), position_limits_s[1], na.rm = TRUE),
    mu = assumed_mu_ms, refractory = 1, delay = 1
  )
}

# `runs` has, for each patient, the `value` of tilt_patient() or an `error`, and `notes`.
tilt_results <- function(rows, runs, layout, settings) {
  parts <- Filter(Negate(is.null), lapply(unname(runs), `[[`, "value"))
  data <- new_tilt_data(parts, layout)
  model <- collect_notes(tilt_model(data, settings))
  measures <- c(if (has_atrial_rate(data$metrics)) "afr", rr_metric_names, edge_column)
  comparison <- if (length(parts) > 1) {
    compare_paired(data$metrics, measures, "position", "patient")
  }
  simulation <- model$value$simulation
  result <- list(
    tone = model$value$tone, tone_patients = model$value$tone_patients, metrics = data$metrics,
    tests = comparison$tests, model_check = model$value$check,
    trends = rbind(data.frame(model = "observed", data$trends), simulation$trends),
    recordings = tilt_recordings_table(rows, runs), events = data$events,
    exclusions = do.call(rbind, lapply(parts, function(part) {
      data.frame(patient = rep(part$patient$patient, nrow(part$excluded)), part$excluded)
    })),
    edits = do.call(rbind, lapply(parts, `[[`, "edits"))
  )
  structure(c(result, list(
    units = tilt_units(result), settings = settings_table(settings),
    flags = c(tilt_flags(result), model$notes), level = settings$level, data = data,
    comparison = comparison, population = model$value$population, simulation = simulation,
    interval_level = verdict_level, format_version = format_version
  )), class = "av_tilt")
}

# The check of fit needs only the means over all sets, so a few simulations of each are enough.
n_check_realisations <- 4

tilt_model <- function(data, settings) {
  level <- settings$level
  population <- tilt_population(data, n_candidates = settings$n_candidates)
  evidence <- tone_evidence(data, population, settings$limits)
  tone <- summarise_tone(evidence, "group", level)
  each_patient <- summarise_tone(evidence, "patient", level)
  estimates <- split(tone$estimate, tone$factor)
  fitted <- with_factors(data$protocol, estimates$refractory, estimates$delay)
  simulation <- tilt_simulate(population, fitted, n_realisations = n_check_realisations)
  check <- tilt_model_check(data, simulation)
  misses_group <- any(model_misses(check)[names(tolerated_miss)] > tolerated_miss)
  list(
    population = population, simulation = simulation, check = check,
    tone = judge_tone(tone, evidence$changes, "group", misses_group),
    tone_patients = judge_tone(each_patient, evidence$changes, "patient")
  )
}

# The patients' mean statistics, beside the model's with and without the estimated change in tone.
tilt_model_check <- function(data, simulation) {
  observed <- stats::aggregate(
    data$metrics[rr_metric_names], data$metrics["position"], mean,
    na.rm = TRUE
  )
  both <- rbind(data.frame(model = "observed", observed), simulation$positions)
  data.frame(both, row.names = NULL)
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
      notes = without_folders(paste(c(run$error, run$notes), collapse = " "), paths)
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

tilt_units <- function(tables) {
  columns <- unlist(lapply(tables, function(table) names(Filter(is.numeric, table))))
  units_table(columns, tilt_glossary)
}
