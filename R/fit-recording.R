# One recording, from its file to all that its tables and its report draw on.

# A recording with less AF is fitted as a whole.
min_track_seconds <- 3600

# `x` is a file, an RR series or an ECG. `arguments` are those of the reader and of the estimator,
# by name. A recording `in_study` is tracked if it holds one window, is described even if it cannot
# be fitted, and tells its messages only as notes. `stored` is the `result` of an earlier analysis
# of the same beats with the same arguments, and spares the estimation. `id` picks the recording's
# own lines of `edits` and `periods`. Returns a new_analysis().
analyse_recording <- function(x, arguments = list(), edits = NULL, periods = NULL, seed = 0,
                              in_study = FALSE, stored = NULL, name = recording_name(x),
                              id = NULL) {
  force(name)
  arguments <- Filter(Negate(is.null), arguments)
  own_lines <- function(table, kind) {
    recording_lines(table, kind, if (is.character(x)) x, id, encoding = arguments[["encoding"]])
  }
  for_model <- names(arguments) %in% c(names(formals(av_track)), names(formals(av_fit)))
  run <- collect_notes(muffle = in_study, {
    edit_lines <- own_lines(edits, "edits")
    period_lines <- own_lines(periods, "periods")
    input <- edited_recording(open_recording(x, arguments[!for_model]), edit_lines)
    if (!is.null(period_lines)) {
      # A period that cannot be placed is refused before the long work.
      start <- attr(input$series, "start")
      place_periods(period_lines, start, series_span(input$series))
    }
    found <- with_fixed_seed(
      seed, estimate_recording(input, arguments[for_model], in_study, stored)
    )
    found$periods <- with_fixed_seed(
      seed, recording_periods(found, period_lines, with_rest = in_study)
    )
    found$circadian <- track_circadian(found$result)
    c(found, input[c("ecg", "unedited", "edits")])
  })
  found <- run$value
  source <- recording_source(x, arguments, seed, edits, period_lines, found)
  if (!is.null(found$result)) found$result$source <- source
  given <- c(
    list(file = name), arguments, Filter(Negate(is.null), list(edits = edits, periods = periods)),
    seed = seed
  )
  files <- intersect(names(Filter(is.character, given)), c(file_arguments, "edits", "periods"))
  paths <- c(Filter(is.character, list(x)), given[files])
  given[files] <- lapply(given[files], basename)
  new_analysis(found, name, given, source, without_folders(unique(run$notes), paths))
}

# The arguments of a reader or an estimator that may name a file.
file_arguments <- c("afr", "rhythm")

recording_name <- function(x) {
  if (is.character(x)) basename(x) else if (inherits(x, "ecg")) "an ECG" else "an RR series"
}

# An RR series or an ECG. One that is already read can only be given another clock.
open_recording <- function(x, options) {
  if (is.character(x)) {
    return(do.call("read_recording", c(list(x), options)))
  }
  unknown <- setdiff(names(options), c(names(formals(read_rr)), names(formals(read_ecg))))
  if (length(unknown) > 0) {
    abort_avnode("argument", "Unknown argument: {.arg {unknown}}.", arg = unknown)
  }
  if (!inherits(x, c("ecg", "ecg_beats"))) x <- as_rr_series(x, "path")
  if (!is.null(options[["start"]])) {
    start <- parse_start(options[["start"]], check_zone(options[["tz"]]))
    if (inherits(x, "ecg")) x$start <- start else attr(x, "start") <- start
    options[c("start", "tz")] <- NULL
  }
  warn_unused(names(options), "a recording that is already read")
  x
}

# The edited `series`, the one that was `unedited`, the `edits` as applied, and any `ecg`.
edited_recording <- function(x, edits) {
  ecg <- NULL
  if (inherits(x, "ecg")) {
    beats <- suppressWarnings(ecg_beats(x), classes = "avnode_warning_no_beats")
    edited <- edit_ecg_beats(beats, edits, ecg_seconds(x))
    afr <- afr_trend_of(x, edited$beats, edited$series)
    ecg <- list(signal = x, beats = edited$beats, afr = afr)
    series <- with_fwaves(edited$series, afr)
    x <- beats
  } else {
    series <- if (inherits(x, "ecg_beats")) rr_edit(x, edits) else edit_series(x, edits)
  }
  n_new <- NROW(attr(series, "edits")) - NROW(attr(x, "edits"))
  list(
    series = series, ecg = ecg, edits = if (n_new > 0) utils::tail(attr(series, "edits"), n_new),
    unedited = if (n_new > 0) (if (inherits(x, "ecg_beats")) rr_from_beats(x) else x)
  )
}

# The `result` and its `series`, and the estimator's `arguments`, `defaults` and `notes`; or the
# `shortfall`.
estimate_recording <- function(input, arguments, in_study, stored) {
  arguments$afr <- arguments[["afr"]] %||% input$ecg$afr
  check_rhythm <- arguments[["check_rhythm"]] %||% TRUE
  x <- input$series
  unfitted <- function(error) {
    is_short <- isTRUE(error[["n_pairs"]] < error[["pairs_needed"]])
    if (!is_short && !in_study) stop(error)
    shortfall <- list(reason = plain_message(error), no_af = inherits(error, "avnode_error_no_af"))
    if (is_short) {
      shortfall <- c(shortfall, unclass(error)[c("n_pairs", "pairs_needed", "seconds_needed")])
    }
    list(
      result = NULL, series = measured_series(x, check_rhythm),
      defaults = list(check_rhythm = check_rhythm), shortfall = shortfall
    )
  }
  tryCatch(avnode_error_too_short = unfitted, avnode_error_no_af = unfitted, {
    x <- fittable_series(x, check_rhythm)
    estimator <- choose_estimator(x, arguments, in_study)
    defaults <- estimator_defaults(estimator)
    warn_unused(setdiff(names(arguments), names(defaults)), switch(estimator,
      av_fit = "the one fit that a short recording gets",
      av_track = "the track that a long recording gets"
    ))
    arguments <- arguments[names(arguments) %in% names(defaults)]
    run <- collect_notes(muffle = FALSE, {
      for (note in stored$source$notes) inform_avnode("stored", "{note}")
      stored %||% do.call(estimator, c(list(quote(x)), arguments))
    })
    list(
      result = run$value, series = run$value$data, arguments = arguments, defaults = defaults,
      notes = run$notes
    )
  })
}

# `estimator` is "av_fit" or "av_track".
estimator_defaults <- function(estimator) {
  defaults <- formals(estimator)
  lapply(defaults[setdiff(names(defaults), c("x", "..."))], eval, topenv())
}

choose_estimator <- function(x, arguments, always_track) {
  # A long recording without a window is refused by av_track(), which says what to change.
  if (data_seconds(x) >= min_track_seconds) {
    return("av_track")
  }
  setting <- function(name, min) {
    check_number(arguments[[name]] %||% formals(av_track)[[name]], min, arg = name)
  }
  holds_window <- always_track && tryCatch(
    is.data.frame(track_windows(x, setting("window", 1), min_track_seconds, setting("max_gap", 0))),
    avnode_error_too_short = function(error) FALSE
  )
  if (holds_window) "av_track" else "av_fit"
}

# Without the user's own periods, a track with a clock has night and day. A recording that has no
# track gets a fit for each period. `with_rest` adds to a single period a row for the other time.
recording_periods <- function(found, periods, with_rest) {
  x <- found$series
  track <- if (is_track(found$result)) found$result
  if (is.null(periods) && (is.null(track) || is.na(attr(x, "start")$hour))) {
    return(NULL)
  }
  fit_part <- function(part) {
    if (inherits(found$result, "av_fit") && count_pairs(part) >= min_fit_pairs) {
      tryCatch(
        suppressMessages(do.call("av_fit", c(list(quote(part)), found$arguments))),
        avnode_error_too_short = function(error) NULL, avnode_error_no_af = function(error) NULL
      )
    }
  }
  rows <- period_table(track, x, periods, fit_part)
  if (!with_rest || nrow(rows) > 1 || identical(periods, "hourly")) {
    return(rows)
  }
  stretches <- place_periods(periods, attr(x, "start"), series_span(x))
  rbind(rows, period_rows(track, x, rest_of_time(stretches), fit_part))
}

rest_name <- function(period) {
  paste("outside", period)
}

# The stretches that lie between those of one period.
rest_of_time <- function(stretches) {
  stretches <- stretches[order(stretches$from), ]
  rest <- data.frame(
    period = factor(rest_name(stretches$period[1])), from = c(-Inf, cummax(stretches$to)),
    to = c(stretches$from, Inf)
  )
  rest[rest$from < rest$to, ]
}

# What av_analyse() needs to give the same result again, from any working directory, and the `notes`
# that the estimator made.
recording_source <- function(x, arguments, seed, edits, periods, found) {
  absolute <- function(value) {
    if (rlang::is_string(value) && file.exists(value)) normalizePath(value, "/") else value
  }
  files <- intersect(names(arguments), file_arguments)
  arguments[files] <- lapply(arguments[files], absolute)
  list(
    path = if (is.character(x)) absolute(x), arguments = arguments, seed = seed,
    periods = periods, edits = found$edits,
    edits_file = if (is.character(edits)) absolute(edits), is_ecg = !is.null(found$ecg),
    series = found$unedited, notes = found[["notes"]]
  )
}

# All that a recording's tables and report draw on. `found` is from estimate_recording(), with the
# `periods`, `circadian` and `ecg`, and `given` has the user's settings.
#
# * `result` is a fit or a track, `tracked` says which, and `table` is its data frame. If the
#   recording cannot be fitted they are NULL, and `shortfall` has the `reason`, whether that is
#   `no_af`, and for one that is too short the `n_pairs`, `pairs_needed` and `seconds_needed`.
# * `series` is as it was fitted, and `data` is its summary.
# * `summary` is the row of summary.csv, and `periods` has the rows of av_periods() or is NULL.
# * `circadian` is from track_circadian().
# * `ecg`, if there was one, has the `signal`, its `beats`, and the `afr` of its f-waves or NULL.
# * `source` repeats the analysis, and `notes` are its messages.
new_analysis <- function(found, name, given, source, notes) {
  result <- found$result
  settings <- c(given, version = format(utils::packageVersion("avnode")))
  settings$method <- result[["method"]]
  settings <- c(settings, found$defaults[setdiff(names(found$defaults), names(settings))])
  series <- with_af(found$series)
  list(
    name = name, result = result, tracked = is_track(result),
    table = if (!is.null(result)) as.data.frame(result), shortfall = found[["shortfall"]],
    series = found$series, data = summary(series), summary = summary_row(result, series, name),
    periods = found[["periods"]], circadian = found[["circadian"]], ecg = found[["ecg"]],
    settings = settings_table(settings), check_rhythm = settings$check_rhythm, source = source,
    notes = notes
  )
}
