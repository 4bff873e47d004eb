# Brings a cohort stored in format 1 to today's shape. Its windows are kept as they are, and its
# statistics are computed again from them.
upgrade_cohort <- function(x, call = caller_env()) {
  # A later format is refused as it is for a track.
  if (isTRUE(x$format_version > format_version)) upgrade_estimate(x, call)
  if (!is.null(x[["design"]])) {
    return(x)
  }
  baseline <- cohort_setting(x, "baseline")
  x <- unclass(x)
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
  new_cohort(x, baseline, character())
}
