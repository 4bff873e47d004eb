# What each recording of a cohort is given, and what the cohort keeps of its analysis.

# What av_analyse() would be given for this row.
row_source <- function(row, settings) {
  defaults <- estimator_defaults("av_track")[names(settings$track)]
  changed <- !mapply(identical, settings$track, defaults)
  arguments <- c(row$options[[1]], settings$track[changed])
  if (nzchar(row$afr)) arguments$afr <- if (is.na(row$afr_hz)) row$afr_path else row$afr_hz
  if (nzchar(row$start)) arguments$start <- row$start
  edits <- row$edits[[1]]
  list(
    path = row$path, arguments = arguments, seed = id_hash(row, settings$seed),
    edits_file = if (is.character(edits)) edits, edits = if (is.data.frame(edits)) edits,
    periods = row$periods[[1]]
  )
}

# The small tables of an analyse_recording() that a cohort is made of. `table` is its windows.
recording_result <- function(analysis, table) {
  estimate <- analysis$result
  result <- list(summary = analysis$summary, format_version = format_version)
  if (is.null(estimate)) {
    return(c(result, too_short = sprintf(
      "It has %d pairs of RR intervals in AF, and the model needs %d.",
      analysis$shortfall$n_pairs, analysis$shortfall$pairs_needed
    )))
  }
  x <- estimate$data
  start <- attr(x, "start", exact = TRUE)
  span <- series_span(x)
  if (inherits(estimate, "av_fit")) {
    table[c("time_start", "time_end", "hour")] <- as.list(c(span, clock_hour(start, mean(span))))
  }
  periods <- analysis$source[["periods"]]
  if (!is.null(analysis$periods)) names(analysis$periods)[1] <- "time_period"
  # The hours of one recording are not those of another, so they are listed but not compared.
  compared <- !is.null(analysis$periods) && inherits(estimate, "av_track") &&
    !identical(periods, "hourly")
  middle <- window_middles(table)
  c(result, list(
    trends = with_coupling_columns(table, estimate[["coupling"]]), data = analysis$data,
    afr_source = estimate$afr_source, estimator = estimate$estimator,
    evidence = estimate[["evidence"]], notes = c(analysis$notes, estimate[["flags"]]),
    periods = analysis$periods,
    period_windows = if (compared) period_members(period_stretches(periods, start, span), middle)
  ))
}

# Adds the estimates under each of the papers' coupling nodes, as `<summary>_<node>`.
with_coupling_columns <- function(trends, coupling) {
  for (node in names(coupling)) {
    columns <- intersect(summary_columns(), names(coupling[[node]]))
    trends[paste0(columns, "_", node)] <- coupling[[node]][columns]
  }
  trends
}
