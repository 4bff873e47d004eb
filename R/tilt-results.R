# Gathers the patients of a tilt study into its tables and conclusions.

tilt_tables <- c(
  "tone", "tone_patients", "metrics", "tests", "model_check", "trends", "recordings", "events",
  "exclusions", "units", "settings"
)

# The positions in their usual order, with `baseline` first, at their median lengths. An atrial rate
# that is not known is taken to be steady: the paper's changes would pass for a change in tone.
sheet_protocol <- function(rows, baseline) {
  in_one_file <- !anyDuplicated(unique(rows[c("patient", "path")])$patient)
  time <- if (in_one_file) rows$from else seq_len(nrow(rows))
  position <- factor(rows$position, unique(rows$position))
  rank <- tapply(stats::ave(time, rows$patient, FUN = rank), position, mean)
  positions <- unique(c(baseline, levels(position)[order(rank)]))
  duration <- tapply(rows$to - rows$from, position, stats::median, na.rm = TRUE)[positions]
  tilt_protocol(
    positions, pmax(round(as.vector(duration)), position_limits_s[1], na.rm = TRUE),
    mu = tilt_protocol()$mu[1], refractory = 1, delay = 1
  )
}

# `runs` has, for each patient, the `value` of tilt_patient() or an `error`, and `notes`.
tilt_results <- function(rows, runs, layout, settings) {
  parts <- Filter(Negate(is.null), lapply(unname(runs), `[[`, "value"))
  data <- new_tilt_data(parts, layout)
  model <- collect_notes(tilt_model(data, settings))
  measures <- c(if (!all(is.na(data$metrics$afr))) "afr", rr_metric_names)
  comparison <- if (length(parts) > 1) {
    compare_paired(data$metrics, measures, "position", "patient")
  }
  simulation <- model$value$simulation
  result <- list(
    tone = model$value$tone, tone_patients = model$value$tone_patients, metrics = data$metrics,
    tests = comparison$tests, model_check = tilt_model_check(data, simulation),
    trends = rbind(data.frame(model = "observed", data$trends), simulation$trends),
    recordings = tilt_recordings_table(rows, runs), events = data$events,
    exclusions = do.call(rbind, lapply(parts, function(part) {
      data.frame(patient = rep(part$patient$patient, nrow(part$excluded)), part$excluded)
    }))
  )
  structure(c(result, list(
    units = tilt_units(result), settings = settings_table(settings),
    flags = c(tilt_flags(result), model$notes), level = settings$level, data = data,
    comparison = comparison, population = model$value$population, simulation = simulation,
    format_version = format_version
  )), class = "av_tilt")
}

tilt_model <- function(data, settings) {
  level <- settings$level
  population <- tilt_population(data, n_candidates = settings$n_candidates)
  evidence <- tone_evidence(data, population, settings$limits)
  tone <- summarise_tone(evidence, "group", level)
  estimates <- split(tone$estimate, tone$factor)
  fitted <- with_factors(data$protocol, estimates$refractory, estimates$delay, -1)
  list(
    population = population, tone = tone,
    tone_patients = summarise_tone(evidence, "patient", level),
    simulation = tilt_simulate(population, fitted, n_realisations = 4)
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
  do.call(rbind, lapply(names(runs), function(patient) {
    run <- runs[[patient]]
    part <- run$value
    data.frame(
      patient,
      file = toString(unique(rows$file[rows$patient == patient])),
      status = if (is.null(part)) "failed" else "done",
      af_minutes = sum(part$metrics$mean_rr * part$metrics$n_intervals) / 6e4,
      afr_source = part$patient$afr_source %||% NA,
      sigma_measured = part$patient$sigma_measured %||% NA,
      notes = paste(c(run$error, run$notes), collapse = " ")
    )
  }))
}

tilt_units <- function(tables) {
  units <- c(
    afr = "Hz", mu = "ms", sigma = "ms", mean_rr = "ms", rmssd = "ms", time = "s", start = "s",
    end = "s", from = "s", to = "s", seconds = "s", af_minutes = "min", percent = "%",
    difference = "that of the column named in value",
    rlang::rep_named(c("estimate", "lower", "upper", "spread"), "ratio to the first position")
  )
  columns <- unique(unlist(lapply(tables, function(table) names(Filter(is.numeric, table)))))
  data.frame(column = columns, unit = ifelse(columns %in% names(units), units[columns], "none"))
}

# With fewer pairs, a two-sided signed-rank test cannot give p < 0.05.
min_wilcoxon_pairs <- 6

# What a reader must know before believing the estimates, in plain sentences.
tilt_flags <- function(result) {
  recordings <- result$recordings
  done <- recordings$status == "done"
  assumed <- recordings$afr_source %in% "assumed"
  c(
    if (!all(done)) {
      sprintf("Could not be analysed, and left out: %s.", toString(recordings$patient[!done]))
    },
    if (sum(done) == 1) {
      "With one patient, only a large change can be told from the drift of tone at rest."
    } else if (sum(done) < min_wilcoxon_pairs) {
      sprintf("With under %d patients, no Wilcoxon test can reach p < 0.05.", min_wilcoxon_pairs)
    },
    if (any(assumed)) {
      sprintf(paste(
        "The atrial rate of %d of %d patients is unknown, and taken to be %.1f Hz throughout.",
        "A change in it would be put down to the AV node."
      ), sum(assumed), sum(done), 1000 / tilt_protocol()$mu[1])
    },
    model_miss_flags(result$model_check)
  )
}

# About the change that head-up tilt makes to each statistic, in Plappert 2022, Table 3, and twice
# that for RMSSD, which is the noisier.
tolerated_miss <- c(mean_rr = 0.07, rmssd = 0.16)

model_miss_flags <- function(check) {
  values <- function(model) as.matrix(check[check$model == model, names(tolerated_miss)])
  miss <- apply(abs(values("extended") / values("observed") - 1), 2, max)
  sprintf(
    "The model fits poorly: it misses the patients' %s by up to %.0f%%.",
    c("mean RR interval", "RMSSD"), 100 * miss
  )[which(miss > tolerated_miss)]
}

# One sentence for each row of the result of tilt_fit().
describe_tone <- function(tone, baseline, level) {
  percent <- function(factor) sprintf("%+.1f%%", 100 * (factor - 1))
  verdict <- ifelse(tone$lower > 1, "longer than", "shorter than")
  verdict[tone$lower <= 1 & tone$upper >= 1] <- "no clear change from"
  sprintf(
    "%s, %s: %s.", ifelse(tone$factor == "delay", "Conduction delay", "Refractory period"),
    tone$position, ifelse(tone$determined, sprintf(
      "%s %s (%s; %g%% interval %s to %s)", verdict, baseline, percent(tone$estimate), 100 * level,
      percent(tone$lower), percent(tone$upper)
    ), "these recordings cannot tell")
  )
}

# What a study found, with the refractory period first.
tilt_findings <- function(result) {
  tone <- result$tone[order(result$tone$factor == "delay"), ]
  describe_tone(tone, result$data$protocol$position[1], result$level)
}
