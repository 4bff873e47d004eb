# What each recording of a cohort is given, and what the cohort keeps of its analysis.

# Adds the list columns `edits` and `periods`, and the `options` that all rows share. A row's own
# file comes before the cohort's table.
with_shared_inputs <- function(rows, edits, periods, options, call = caller_env()) {
  own_or <- function(paths, shared) {
    Map(function(path, shared) if (is.na(path)) shared else path, paths, shared, USE.NAMES = FALSE)
  }
  shares <- function(table, arg) table_shares(table, rows, options[["encoding"]], arg, call)
  rows$edits <- own_or(rows$edits_path, shares(edits, "edits"))
  rows$periods <- own_or(rows$periods_path, shares(periods, "periods"))
  for (own in unique(Filter(Negate(is.null), rows$periods))) {
    file <- if (is.character(own) && own != "hourly") own
    withCallingHandlers(read_periods(own, call), avnode_error = function(error) {
      if (!is.null(file)) abort_avnode("period", "In {.file {file}}:", parent = error, call = call)
    })
  }
  rows$options <- lapply(rows$options, function(own) replace(options, names(own), own))
  rows
}

# The part of a `table` that belongs to each of the `rows`, or NULL. A line of the table belongs to
# the recordings that its ids name; one without ids belongs to all.
table_shares <- function(table, rows, encoding, arg, call) {
  if (is.null(table) || (arg == "periods" && identical(table, "hourly"))) {
    return(rep(list(table), nrow(rows)))
  }
  spellings <- recording_sheet_columns
  ids <- list(
    patient = spellings$patient, treatment = NULL, file = spellings$file, recording = NULL
  )
  sheet <- read_sheet(table, ids, encoding = encoding, arg = arg, call = call)
  where <- attr(sheet, "where", exact = TRUE)
  recording <- time_text(attr(rows, "study", exact = TRUE)[["recording"]] %||% rep(1, nrow(rows)))
  names_it <- function(id, ...) !nzchar(id) | id %in% c(...)
  belongs <- lapply(seq_len(nrow(rows)), function(i) {
    names_it(sheet$patient, rows$patient[i]) & names_it(sheet$treatment, rows$treatment[i]) &
      names_it(sheet$file, rows$file[i], sub(".*[/\\\\]", "", rows$file[i])) &
      names_it(sheet$recording, recording[i])
  })
  stray <- !Reduce(`|`, belongs)
  abort_sheet(
    sprintf(
      "%s: the manifest has no recording '%s'.", where[stray],
      do.call(join_sentences, unname(as.list(sheet)[seq_along(ids)]))[stray]
    ),
    call,
    what = sprintf("The table of %s", arg)
  )
  content <- as.list(sheet)[-seq_along(ids)]
  lapply(belongs, function(own) {
    if (any(own)) structure(list2DF(lapply(content, `[`, own), sum(own)), where = where[own])
  })
}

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
