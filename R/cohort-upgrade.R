# Brings a cohort stored in format 1, 2 or 3 to today's shape. Those versions compared the means of
# each recording's windows, so its statistics are computed again from the same means, and keep their
# numbers. Its tables of periods stay as they are.
upgrade_cohort <- function(x, call = caller_env()) {
  x <- upgrade_cohort_tables(x, call)
  if (isTRUE(x$format_version == format_version)) {
    return(x)
  }
  columns <- if (nrow(x$trends) > 0) mean_columns(x$trends)
  new_cohort(x, cohort_setting(x, "baseline"), as.character(x[["design"]]$adjusted_for), columns)
}

# The same without the statistics, which take seconds.
upgrade_cohort_tables <- function(x, call = caller_env()) {
  refuse_later_format(x, call)
  if (isTRUE(x$format_version == format_version)) {
    return(x)
  }
  x <- unclass(x)
  if (is.null(x[["design"]])) x <- upgrade_cohort_1(x, cohort_setting(x, "baseline"))
  if (is.null(x$recordings[["afr_measured"]])) x <- upgrade_cohort_2(x)
  upgrade_cohort_3(x)
}

# Format 1 had no refractory_node, and said little about each recording.
upgrade_cohort_1 <- function(x, baseline) {
  x$trends <- with_refractory_node(x$trends)
  recordings <- x$recordings
  done <- recordings$status == "done"
  row <- if (any(done)) match_recordings(x$trends, recordings)
  windows <- lapply(which(done), function(i) x$trends[row == i, ])
  of_done <- function(values, otherwise) replace(rep(otherwise, length(done)), done, values)
  covers_day <- lengths(lapply(windows, coverage_flags)) == 0
  whole <- recordings$data_hours[done] >= min_data_hours & covers_day
  recordings$whole_day <- of_done(whole, FALSE)
  recordings$in_cosinor <- recordings$whole_day & !is.na(recordings$start)
  recordings$in_tests <- of_done(
    compared_recordings(recordings$treatment[done], whole, baseline), FALSE
  )
  recordings$n_windows <- of_done(vapply(windows, nrow, 0L), 0L)
  recordings$poor_share <- of_done(vapply(windows, \(own) mean(poor_windows(own)), 0), NA_real_)
  estimator <- if (cohort_setting(x, "method") == "ga") "ga" else "sampler"
  recordings$estimator <- of_done(estimator, NA_character_)
  recordings$af_burden <- NA_real_
  x$recordings <- recordings
  x
}

# Format 2 did not list its files, and graded poor fits.
upgrade_cohort_2 <- function(x) {
  recordings <- x$recordings
  recordings$afr_measured <- recordings$afr_source %in% c("given", "trend")
  recordings[c("track_file", "report_file")] <- NA_character_
  x$recordings <- recordings
  if (NROW(x[["evidence"]]) > 0) {
    mostly_poor <- recordings$poor_share[match_recordings(x$evidence, recordings)] > 0.5
    x$evidence$grade[mostly_poor] <- "poor fit"
  }
  x
}

# Format 3 did not say why a recording was not compared, and took a copied atrial rate for measured.
upgrade_cohort_3 <- function(x) {
  recordings <- x$recordings
  reason <- ifelse(recordings$status == "done", "less than a day", "could not be analysed")
  x$recordings$not_compared <- replace(reason, recordings$in_tests, "")
  if (nrow(x$trends) == 0) {
    return(x)
  }
  row <- match_recordings(x$trends, recordings)
  x$trends$afr_measured <- recordings$afr_measured[row]
  x$trends <- with_grade_columns(x$trends, x[["evidence"]])
  windows <- with_good_windows(x$trends, row)
  means <- recording_means(windows, c(mean_columns(windows), check_columns_of(windows)))
  first <- !duplicated(row)
  constant <- c(intersect(names(recordings), names(windows)), paste0(summary_columns(), "_grade"))
  constant <- intersect(setdiff(constant, names(means)), names(windows))
  means[constant] <- windows[first, constant, drop = FALSE]
  means$in_tests <- recordings$in_tests[row[first]]
  means$afr_measured <- !is.na(measured_afr(means))
  means[[recording_edge_column]] <- means[[edge_column]]
  x$means <- means
  x
}
