# Brings a cohort stored in format 1 or 2 to today's shape. Its windows are kept as they are, and
# its statistics are computed again from them.
upgrade_cohort <- function(x, call = caller_env()) {
  refuse_later_format(x, call)
  if (isTRUE(x$format_version == format_version)) {
    return(x)
  }
  baseline <- cohort_setting(x, "baseline")
  x <- unclass(x)
  if (is.null(x[["design"]])) x <- upgrade_cohort_1(x, baseline)
  recordings <- x$recordings
  recordings$afr_measured <- recordings$afr_source %in% c("given", "trend")
  recordings[c("track_file", "report_file")] <- NA_character_
  x$recordings <- recordings
  if (NROW(x[["evidence"]]) > 0) {
    mostly_poor <- recordings$poor_share[match_recordings(x$evidence, recordings)] > 0.5
    x$evidence$grade[mostly_poor] <- "poor fit"
  }
  new_cohort(x, baseline, as.character(x[["design"]]$adjusted_for))
}

# Format 1 had no refractory_node, and said little about each recording.
upgrade_cohort_1 <- function(x, baseline) {
  x$trends <- with_refractory_node(x$trends)
  recordings <- x$recordings
  row <- if (nrow(x$trends) > 0) match_recordings(x$trends, recordings)
  described <- lapply(seq_len(nrow(recordings)), function(i) {
    old <- recordings[i, ]
    if (old$status != "done") {
      return(failed_recording_row(old$notes))
    }
    new <- recording_row(list(
      trends = x$trends[row == i, ], afr_source = old$afr_source,
      estimator = if (cohort_setting(x, "method") == "ga") "ga" else "sampler",
      data = list(
        start = new_start(parse_clock_hour(old$start)), data_hours = old$data_hours,
        flags = if (old$data_hours < min_data_hours) "short"
      )
    ))
    replace(new, "notes", old$notes)
  })
  recordings <- cbind(recordings[c("patient", "treatment", "file")], stack_tables(described))
  x$recordings <- mark_compared(recordings, baseline)
  x
}
