# One recording of a cohort: what decides its result, the files that keep it, and that result.

# What av_analyse() would be given for each recording of the `plan`, with its `id` and the number of
# `viewer_edits` that end its `edits`. The seed follows the recording, so that no name and no other
# row changes a result.
recording_sources <- function(plan, settings) {
  defaults <- estimator_defaults("av_track")[names(settings$track)]
  changed <- settings$track[!mapply(identical, settings$track, defaults)]
  recordings <- plan$recordings
  lapply(seq_len(nrow(recordings)), function(i) {
    own <- recordings$arguments[[i]]
    id <- recordings$id[i]
    list(
      id = id, path = recordings$path[i], arguments = replace(changed, names(own), own),
      seed = (settings$seed + strtoi(substr(id, 1, 7), 16)) %% .Machine$integer.max,
      edits = recordings$edits[[i]], viewer_edits = recordings$viewer_edits[i],
      periods = recordings$periods[[i]]
    )
  })
}

# A hash of any list of plain values, in which a table counts by its columns alone.
value_hash <- function(x) {
  as_text <- function(x) {
    if (is.list(x)) {
      return(c(length(x), names(x), unlist(lapply(x, as_text))))
    }
    c(length(x), names(x), if (is.numeric(x)) sprintf("%.17g", as.double(x)) else as.character(x))
  }
  short_hash(as_text(x))
}

# A source's arguments in a fixed order, with each file's checksum in place of its path.
argument_contents <- function(source) {
  arguments <- source$arguments[sort(rlang::names2(source$arguments), method = "radix")]
  files <- intersect(names(Filter(is.character, arguments)), file_arguments)
  replace(arguments, files, lapply(arguments[files], \(path) unname(tools::md5sum(path))))
}

# The files that keep a recording's `track`, `report` and `result`, from the cohort's folder. Each
# is named by a hash of all that decides its content, so a file that is there is still valid. The
# patient, the treatment and the covariates decide none of them, and the diary not the track.
stored_files <- function(source, settings) {
  track <- value_hash(c(
    source[c("id", "edits", "seed")], list(argument_contents(source)),
    settings[c("uncertainty", "version")]
  ))
  described <- value_hash(list(track, basename(source$path), source$periods))
  files <- file.path("recordings", c(
    paste0(track, "-track.rds"), paste0(described, c("-report.html", "-result.rds"))
  ))
  stats::setNames(files, c("track", "report", "result"))
}

stored_file_pattern <- "^[0-9a-f]{12}-(track[.]rds|report[.]html|result[.]rds)$"

# The small tables that a cohort is made of.
#
# * `status` is "done", "no AF" or "failed", and `notes` starts with the reason for the last two.
# * `summary` is the recording's row, and `periods` has one for each of its periods. Both hold the
#   columns of check_medians(). A recording that could not be read has neither.
# * `trends` has its windows, `evidence` its grades, `excluded` the RR intervals that were left out,
#   and `edits` those that were applied.
# * `hours` has the hours of `data` and their `span`, and the hours `covered` by the windows and the
#   `window_span`. `clock` is the hour at which it starts, or NA.
# * `files` are those of stored_files() that it has, and `version` is that of the package.
new_recording_result <- function(status, notes = character(), summary = NULL, periods = NULL,
                                 trends = NULL, evidence = NULL, excluded = NULL, edits = NULL,
                                 hours = c(data = NA, span = NA, covered = NA, window_span = NA),
                                 clock = NA_real_, files = character(), version = NULL) {
  list(
    status = status, notes = notes, summary = summary, periods = periods, trends = trends,
    evidence = evidence, excluded = excluded, edits = edits, hours = hours, clock = clock,
    files = files, version = version, format_version = format_version
  )
}

# The result of an analyse_recording(). `uncertainty` has further columns for its windows, or is
# NULL.
recording_result <- function(analysis, uncertainty = NULL) {
  estimate <- analysis$result
  data <- analysis$data
  trends <- if (!is.null(estimate)) recording_windows(analysis, uncertainty)
  coverage <- if (is.null(trends)) c(NA, NA) else unname(window_coverage(trends))
  no_af <- is.null(estimate) && analysis$check_rhythm &&
    (analysis$shortfall$no_af || data$af_burden %in% 0)
  new_recording_result(
    status = if (!is.null(estimate)) "done" else if (no_af) "no AF" else "failed",
    notes = c(shortfall_note(analysis$shortfall), analysis$notes, estimate[["flags"]]),
    summary = cbind(analysis$summary, check_medians(trends)),
    periods = if (!is.null(analysis$periods)) recording_period_rows(analysis, trends),
    trends = trends, evidence = estimate[["evidence"]], excluded = data$excluded,
    edits = analysis$source$edits, clock = data$start$hour,
    hours = c(
      data = data$data_hours, span = data$span_hours, covered = coverage[1],
      window_span = coverage[2]
    )
  )
}

shortfall_note <- function(shortfall) {
  if (is.null(shortfall[["n_pairs"]])) {
    return(shortfall$reason)
  }
  sprintf(
    "It has %d pairs of RR intervals in AF, and the model needs %d.", shortfall$n_pairs,
    shortfall$pairs_needed
  )
}

# A fit's one window stands for the whole recording.
recording_windows <- function(analysis, uncertainty) {
  table <- analysis$table
  table[names(uncertainty)] <- uncertainty
  if (!analysis$tracked) {
    span <- series_span(analysis$series)
    hour <- clock_hour(analysis$data$start, mean(span))
    table[window_time_names] <- as.list(c(span, hour))
  }
  with_coupling_columns(table, analysis$result[["coupling"]])
}

# Adds the estimates under each of the papers' coupling nodes, as `<summary>_<node>`.
with_coupling_columns <- function(trends, coupling) {
  for (node in names(coupling)) {
    columns <- intersect(summary_columns(), names(coupling[[node]]))
    trends[paste0(columns, "_", node)] <- coupling[[node]][columns]
  }
  trends
}

# The periods are called `time_period` here, since `period` is the order in a crossover. A period
# that was fitted on its own has no windows to check it by.
recording_period_rows <- function(analysis, trends) {
  rows <- analysis$periods
  names(rows)[1] <- "time_period"
  if (!analysis$tracked) {
    return(rows)
  }
  x <- analysis$series
  stretches <- period_stretches(analysis$source$periods, attr(x, "start"), series_span(x))
  members <- period_members(stretches, window_middles(trends))
  if (length(members) < nrow(rows)) members$rest <- setdiff(seq_len(nrow(trends)), members[[1]])
  cbind(rows, stack_tables(lapply(members, \(windows) check_medians(trends[windows, ]))))
}
