# The tables from which every comparison is made: `summary`, with a row for each recording in the
# sheet, and `periods`, with a row for each of its periods.

# A 24-hour cosine is fixed by no less than half of its cycle, whatever limits the user has set.
min_cosinor_span_hours <- 12

# `results` has a new_recording_result() for each row of the `plan`, and `sources` what each was
# made from. `limits` has the least hours of `data` and their least `span`. Returns the tables of
# new_cohort(), and the `covariates` by their names in those.
cohort_tables_of <- function(plan, results, sources, limits) {
  results <- keep_one_estimator(results)
  part <- function(name) lapply(results, `[[`, name)
  rows <- stack_tables(lapply(results, recording_row, limits))
  rows$file <- relative_paths(plan$recordings$file)
  rows$checksum <- unname(vapply(plan$recordings$checksums, `[`, "", 1))
  rows$reviewed <- plan$recordings$reviewed
  windows <- stack_tables(part("trends"))
  periods <- stack_tables(part("periods"))

  study <- plan$study
  own <- !names(study) %in% recording_columns
  taken <- c(names(rows), names(windows), names(periods), reserved_columns)
  prefix <- ifelse(own & names(study) %in% taken, "sheet_", "")
  names(study) <- make.unique(paste0(prefix, names(study)))
  covariates <- names(study)[match(plan$covariates, names(plan$study))]
  is_text <- own & vapply(study, is.character, NA)
  study[is_text] <- lapply(study[is_text], without_folders, input_paths(plan))
  ids <- recording_ids(study)
  with_ids <- function(tables, sheet = ids, stacked = stack_tables(tables)) {
    with_sheet_columns(stacked, sheet, rep(seq_along(tables), vapply(tables, NROW, 0L)))
  }

  summary <- with_sheet_columns(rows, study, seq_along(results))
  summary <- mark_compared(summary, plan$baseline, covariates, limits)
  summary$afr_measured <- has_measured_afr(summary, sources, plan$recordings$own_afr)
  trends <- with_ids(part("trends"), study, windows)
  if (nrow(trends) > 0) trends$afr_measured <- rep(summary$afr_measured, summary$n_windows)
  evidence <- with_ids(part("evidence"))
  exclusions <- Map(exclusion_rows, part("excluded"), split(summary, seq_along(results)))
  first <- c(names(ids), "time_period", "in_tests", "not_compared", covariates, leading_columns)
  list(
    summary = ordered_columns(summary, c(first, names(study), "file", "status"), "notes"),
    recordings = summary[union(recordings_columns, names(study))],
    means = means_of(summary, names(study)),
    periods = ordered_columns(
      mark_periods(with_ids(part("periods"), study, periods), summary, trends, sources),
      c(first, names(study))
    ),
    trends = with_grade_columns(trends, evidence), evidence = evidence,
    exclusions = with_ids(exclusions), applied_edits = with_ids(part("edits")),
    characteristics = characteristics_table(summary, names(study)[own], covariates, plan$baseline),
    covariates = covariates
  )
}

# The columns that only the whole study decides, and those of windows and periods that it may lack.
reserved_columns <- c(
  "in_tests", "not_compared", "in_cosinor", "afr_measured", "afr_followed", "hour", "time_period"
)

# What most papers need.
leading_columns <- c(
  paste0("refractory_node", c("", "_lower", "_upper", "_grade")), "heart_rate", "rr_p5",
  "rr_p5_window_mean", "sdnn", "rmssd", "afr", "afr_measured", "af_burden", "af_hours", "hours_used"
)

# The tables `recordings` and `means` are parts of the summary, and so cannot disagree with it.
recordings_columns <- c(
  "patient", "treatment", "file", "status", "start", "data_hours", "afr_source", "in_cosinor",
  "notes", "in_tests", "whole_day", "covered_hours", "af_burden", "n_windows", "poor_share",
  "estimator", "afr_measured", "track_file", "report_file", "not_compared", "start_clock",
  "reviewed", "checksum"
)

means_of <- function(summary, sheet_columns) {
  done <- summary[summary$status == "done", ]
  columns <- c(
    "patient", "treatment", compared_columns(done), "afr_measured", sheet_columns, "in_tests",
    window_mean_name(averaged_columns()), paste0(summary_columns(), "_grade"),
    check_columns_of(done)
  )
  if (nrow(done) > 0) {
    data.frame(done[intersect(columns, names(done))], row.names = NULL, check.names = FALSE)
  }
}

# The `rows` of a `table` between their patient and treatment and the rest of their `sheet`.
with_sheet_columns <- function(table, sheet, rows) {
  if (length(rows) == 0) {
    return(data.frame())
  }
  sheet <- lapply(sheet, `[`, rows)
  list2DF(c(sheet[1:2], table, sheet[-(1:2)]))
}

# The sheet's paths, with absolute ones starting from the folder that they share.
relative_paths <- function(files) {
  absolute <- is_absolute_path(files)
  parts <- strsplit(files[absolute], "[/\\\\]")
  shared <- function(k) all(lengths(parts) > k) && length(unique(vapply(parts, `[`, "", k))) == 1
  depth <- 1
  while (any(absolute) && shared(depth + 1)) depth <- depth + 1
  replace(files, absolute, vapply(parts, \(part) paste(part[-seq_len(depth)], collapse = "/"), ""))
}

# Every file that the `plan` reads.
input_paths <- function(plan) {
  arguments <- lapply(plan$recordings$arguments, \(own) Filter(is.character, own[file_arguments]))
  unlist(c(plan$recordings$path, Filter(is.character, plan$inputs), arguments), use.names = FALSE)
}

recording_row <- function(result, limits) {
  hours <- result$hours
  limits <- pmin(rep(limits, 2), c(Inf, Inf, 24, Inf)) # the clock has no more hours to cover
  short <- sprintf(
    c(
      "it has %.1f h of valid data, under %g", "it spans %.1f h, under %g",
      "its windows cover %.1f h of the day, under %g", "its windows span %.1f h, under %g"
    ),
    floor(10 * hours) / 10, limits
  )[which(hours < limits)]
  done <- result$status == "done"
  no_cosinor <- c(if (is.na(result$clock)) "no clock start", utils::head(short, 1))
  row <- result$summary %||% empty_summary_row()
  data.frame(
    row[names(row) != "file"],
    status = result$status, start_clock = format_hour(result$clock), data_hours = hours[["data"]],
    covered_hours = hours[["covered"]], n_windows = NROW(result$trends),
    whole_day = done && length(short) == 0,
    in_cosinor = done && length(no_cosinor) == 0 &&
      hours[["window_span"]] >= min_cosinor_span_hours,
    track_file = unname(result$files["track"]), report_file = unname(result$files["report"]),
    notes = paste(c(if (done) no_cosinor, result$notes), collapse = "; ")
  )
}

# The row of a recording that could not be read.
empty_summary_row <- function() {
  row <- summary_row(NULL, rr_series(c(600, 800)))
  data.frame(row[NA_integer_, ], row.names = NULL)
}

estimator_words <- c(
  trained = "the trained posterior", sampler = "the sampler", ga = "the genetic algorithm"
)

# Estimators differ by more than many drugs do. So only the commonest one's estimates are kept.
keep_one_estimator <- function(results) {
  estimators <- vapply(results, function(result) result$summary$estimator %||% "none", "")
  kept <- names(which.max(table(factor(estimators, names(estimator_words)))))
  for (i in which(!estimators %in% c(kept, "none"))) {
    other <- results[[i]]
    reason <- sprintf(
      "It was estimated by %s and the others by %s, which cannot be compared.",
      estimator_words[[estimators[i]]], estimator_words[[kept]]
    )
    measures <- c("start", "edits", setdiff(names(measure_labels), "afr"))
    measures <- intersect(measures, names(other$summary))
    results[[i]] <- new_recording_result(
      "failed", c(reason, other$notes),
      summary = replace(empty_summary_row(), measures, other$summary[measures]),
      excluded = other$excluded, edits = other$edits, clock = other$clock, files = other$files
    )
  }
  results
}

# Sets `in_tests`, and in `not_compared` the first reason against it.
mark_compared <- function(summary, baseline, covariates, limits) {
  reason <- character(nrow(summary))
  reason[summary$status == "failed"] <- "could not be analysed"
  no_af <- summary$status == "no AF"
  reason[no_af] <- ifelse(summary$af_burden[no_af] %in% 0, "no AF", "too little AF")
  done <- which(!nzchar(reason))
  long_enough <- compared_recordings(summary$treatment[done], summary$whole_day[done], baseline)
  reason[done[!long_enough]] <- sprintf(
    "under %g h of AF, or a span under %g h", limits[["data"]], limits[["span"]]
  )
  kept <- done[long_enough]
  reason[kept] <- missing_covariates(summary[kept, ], covariates)
  summary$in_tests <- !nzchar(reason)
  summary$not_compared <- reason
  summary$in_cosinor <- summary$in_cosinor & summary$in_tests
  summary
}

# Whether each recording's atrial rate was measured in it. A trend that is copied gives nearly, but
# not quite, the same rate twice, so what the user gave is compared as well as the rate. `in_sheet`
# is whether the recording's row gives one.
has_measured_afr <- function(summary, sources, in_sheet) {
  own <- summary$afr_source %in% "ECG" | (in_sheet & summary$afr_source %in% c("given", "trend"))
  own <- own & summary$status == "done"
  given <- vapply(sources, function(source) {
    afr <- argument_contents(source)[["afr"]]
    if (is.null(afr)) NA_character_ else value_hash(afr)
  }, "")
  rates <- replace(signif(summary$afr, 10), !own, NA)
  own & !copied_rates(summary, rates) & !copied_rates(summary, given)
}

# Sets `in_tests`, `not_compared`, `afr_measured` and `afr_followed` in the rows of `periods`.
mark_periods <- function(periods, summary, trends, sources) {
  if (nrow(periods) == 0) {
    return(periods)
  }
  row <- match_recordings(periods, summary)
  given <- lapply(sources, `[[`, "periods")
  hourly <- vapply(given, identical, NA, "hourly")
  by_default <- lengths(given) == 0
  names <- unique(unlist(lapply(given[!hourly], `[[`, "period")))
  # One period alone is set against the rest of the time. Among several, that rest is of no use.
  is_rest <- !hourly[row] & !by_default[row] & !periods$time_period %in% names
  # Where some recordings have the user's periods, the night and day of the others are left out.
  kept <- !(is_rest & length(names) > 1) & (!by_default[row] | all(by_default))
  reason <- summary$not_compared[row]
  reason[!nzchar(reason) & periods$windows == 0] <- "no window in this period"
  # The hours of one recording are not those of another.
  reason[!nzchar(reason) & hourly[row]] <- "hours are not compared"
  periods$in_tests <- !nzchar(reason)
  periods$not_compared <- reason
  periods$afr_measured <- summary$afr_measured[row]
  followed <- if (nrow(trends) > 0) !is.na(measured_afr(trends, within_day = TRUE))
  periods$afr_followed <- row %in% rep(seq_len(nrow(summary)), summary$n_windows)[followed]
  if (any(kept)) kept_rows(periods, kept) else data.frame()
}

# What is left out of a recording: its `excluded` RR intervals, or by its `row` all of it.
exclusion_rows <- function(excluded, row) {
  left_out <- if (row$status != "done") {
    "recording"
  } else if (!row$in_tests) {
    "recording, from all comparisons"
  } else if (!row$in_cosinor) {
    "recording, from the cosinor model"
  }
  reason <- if (row$status == "done" && !row$in_tests) row$not_compared else row$notes
  stack_tables(list(
    if (NROW(excluded) > 0) data.frame(left_out = "intervals", excluded),
    if (!is.null(left_out)) data.frame(left_out, reason)
  ))
}

# How many recordings and patients of each treatment are listed, left out for each reason, and
# compared.
flow_table <- function(recordings, treatments) {
  # In the order in which mark_compared() asks.
  rank <- match(recordings$status, c("failed", "no AF", "done")) + recordings$whole_day
  reasons <- setdiff(recordings$not_compared[order(rank)], "")
  steps <- data.frame(
    step = c("listed", rep("left out", length(reasons)), "compared"), reason = c("", reasons, "")
  )
  stack_tables(Map(function(step, reason) {
    rows <- recordings[step == "listed" | recordings$not_compared == reason, ]
    treatment <- factor(rows$treatment, treatments)
    data.frame(
      step, reason,
      treatment = levels(treatment), recordings = as.vector(table(treatment)),
      patients = vapply(split(rows$patient, treatment), \(ids) length(unique(ids)), 0L)
    )
  }, steps$step, steps$reason))
}

# A column of the sheet with more values than this is a remark or an id, and no category.
max_categories <- 8

# The compared patients of each treatment, by the `covariates` and by those of the sheet's `columns`
# that describe them. A patient's recordings on one treatment count once, with the first one's
# value.
characteristics_table <- function(summary, columns, covariates, baseline) {
  rows <- summary[summary$in_tests, ]
  rows <- rows[!duplicated(rows[c("patient", "treatment")]), ]
  treatment <- factor(rows$treatment, union(baseline, summary$treatment))
  groups <- split(seq_len(nrow(rows)), treatment, drop = TRUE)
  describes <- function(x) is.numeric(x) || length(unique(x)) <= min(max_categories, nrow(rows) - 1)
  columns <- setdiff(columns, c(reading_options(), paste0("sheet_", reading_options())))
  columns <- union(covariates, names(Filter(describes, rows[columns])))
  stack_named(lapply(rlang::set_names(columns), function(name) {
    x <- rows[[name]]
    is_number <- is.numeric(x) && name != "period"
    if (!is_number) x <- text_factor(x)
    stack_named(lapply(groups, function(group) {
      known <- stats::na.omit(x[group])
      described <- if (is_number) {
        list(category = NA_character_, mean = nan_to_na(mean(known)), sd = stats::sd(known))
      } else if (nlevels(x) > 0) {
        list(category = levels(x), patients = as.vector(table(known)))
      }
      if (!is.null(described)) {
        data.frame(described, n_patients = length(group), n_missing = sum(is.na(x[group])))
      }
    }), "treatment")
  }), "covariate")
}
