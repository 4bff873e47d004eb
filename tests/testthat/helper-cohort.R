# Trends in which the drug adds 40 to the mesor of `a` and takes 15 from its amplitude, and leaves
# `b`, which is in antiphase, alone.
planted_trends <- function(n = 20) {
  trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = seq_len(n))
  drug <- trends$treatment == "drug"
  own <- function(sd) stats::rnorm(n, 0, sd)[trends$patient]
  wave <- cos(pi * (trends$hour - 4 - own(2)) / 12)
  draw <- function(mesor, amplitude) {
    300 + own(30) + drug * (mesor + own(8)) + (50 + own(8) + drug * (amplitude + own(4))) * wave +
      stats::rnorm(nrow(trends), 0, 8)
  }
  data.frame(trends, a = draw(40, -15), b = 600 - draw(0, 0))
}

# A folder with short simulated recordings and a sheet that lists them. Returns the sheet's path.
cohort_sheet <- function(patients = c("007", "=1+1"), env = parent.frame()) {
  dir <- withr::local_tempdir(.local_envir = env)
  rows <- expand.grid(Treatment = c("baseline", "drug"), Patient = patients)
  rows$File <- paste0(seq_len(nrow(rows)), ".txt")
  withr::with_seed(1, for (file in rows$File) {
    writeLines(format(av_example_day(0.15)$rr), file.path(dir, file))
  })
  utils::write.csv2(cbind(rows, AFR = 5.5), file.path(dir, "sheet.csv"), row.names = FALSE)
  file.path(dir, "sheet.csv")
}

# A crossover whose windows have AR(1) noise with correlation `rho` between neighbours. The other
# arguments are named by treatment, in ms; `spread` is the sd of the patients' own responses.
noisy_trends <- function(n, amplitude, noise = 40, spread = 0, rho = 0.8, n_windows = 48) {
  treatments <- names(amplitude)
  trends <- expand.grid(
    hour = 24 * seq_len(n_windows) / n_windows, treatment = treatments, patient = seq_len(n)
  )
  each <- function(x) rep_len(x, length(treatments))[trends$treatment]
  steps <- matrix(stats::rnorm(nrow(trends)), n_windows)
  for (i in 2:n_windows) steps[i, ] <- rho * steps[i - 1, ] + sqrt(1 - rho^2) * steps[i, ]
  trends$a <- 400 + stats::rnorm(n, 0, 50)[trends$patient] + each(noise) * c(steps) +
    each(spread) * rep(stats::rnorm(ncol(steps)), each = n_windows) +
    each(amplitude) * cos(pi * (trends$hour - 4) / 12)
  trends
}

# A day at `level` ms, without the cost of tracking it. It has a window every hour, and its `afr` in
# Hz may be one number or one for each. A test may add `evidence`, and as `period_windows` the
# windows of each period.
made_up_result <- function(level, hours = 24, start = "08:00", afr = 6, amplitude = 30) {
  time <- 3600 * seq(0, hours - 1)
  start <- parse_start(start)
  trends <- data.frame(time_start = time, time_end = time + 3600, hour = clock_hour(start, time))
  node <- level + amplitude * cos(pi * (time / 3600 - 20) / 12) + stats::rnorm(hours, 0, 3)
  trends[c(param_names, pathway_columns, "slow_share", "cn_refractory")] <- 1
  trends[c("refractory_node", "refractory_node_cn_250", "refractory_node_cn_shortest")] <- node
  trends$refractory_sp <- node
  trends$rr_p5 <- node + 10
  list(
    trends = cbind(trends, afr, heart_rate = 45000 / node, misfit = 1), afr_source = "given",
    estimator = "trained", start = start
  )
}

# What a worker would return for a made_up_result(), or for `list(error = )`.
as_recording_result <- function(day) {
  trends <- day$trends
  if (is.null(trends)) {
    return(new_recording_result("failed", day$error))
  }
  row <- function(windows) {
    own <- trends[windows, ]
    measures <- data.frame(
      heart_rate = mean(own$heart_rate), rr_p5 = min(own$rr_p5, 2000), sdnn = NA_real_,
      af_burden = 1
    )
    cbind(result_row(own, day$evidence, measures, 3600 * nrow(own), 0), check_medians(own))
  }
  summary <- data.frame(
    start = format_hour(day$start$hour), row(seq_len(nrow(trends))),
    day[c("afr_source", "estimator")], edits = 0
  )
  members <- day$period_windows
  if (length(members) == 1) {
    members[[rest_name(names(members))]] <- setdiff(seq_len(nrow(trends)), members[[1]])
  }
  new_recording_result(
    "done", summary = summary, periods = stack_named(lapply(members, row), "time_period"),
    trends = trends, evidence = day$evidence, clock = day$start$hour,
    hours = c(data = 1, span = 1, covered = 1, window_span = 1) * nrow(trends)
  )
}

# The cohort of a `sheet` whose column `level` is each recording's refractory period.
# `change(result, row)` may alter each result.
made_up_cohort <- function(sheet, covariates = NULL, change = function(result, row) result, ...,
                           limits = c(data = 12, span = 20)) {
  folder <- withr::local_tempdir()
  sheet$file <- file.path(folder, seq_len(nrow(sheet)))
  for (file in sheet$file) writeLines(basename(file), file)
  plan <- cohort_plan(sheet, covariates = covariates)
  days <- lapply(seq_len(nrow(sheet)), function(i) {
    change(made_up_result(sheet$level[i], afr = sheet[["afr"]][i] %||% 6, ...), sheet[i, ])
  })
  sources <- lapply(days, function(day) {
    names <- names(day$period_windows)
    list(periods = if (!is.null(names)) data.frame(period = names, from = "23:00", to = "07:00"))
  })
  tables <- cohort_tables_of(plan, lapply(days, as_recording_result), sources, limits)
  tables$sources <- sources
  tables$settings <- settings_table(list(method = "posterior", baseline = "baseline"))
  new_cohort(tables, "baseline", tables$covariates)
}

crossover_sheet <- function(effects = c(baseline = 0, drug = 50), n = 6) {
  sheet <- expand.grid(treatment = names(effects), patient = seq_len(n))
  sheet$level <- stats::rnorm(n, 450, 40)[sheet$patient] + effects[sheet$treatment] +
    stats::rnorm(nrow(sheet), 0, 4)
  sheet
}

node_row <- function(effects) effects[effects$parameter == "refractory_node", ]

released_cohort <- function(...) shared_path("released", "format-1", ...)
