# One recording, from its file to all that its tables and its report draw on.

# A recording with less AF is fitted as a whole.
min_track_seconds <- 3600

# `x` is a file, an RR series or an ECG. `arguments` are those of the reader and of the estimator,
# by name. With `always_track`, any recording that holds one window is tracked. Returns a list of:
#
# * `name`, and the `result`: a fit or a track. It is NULL if the recording is too short, and then
#   `shortfall` has the `n_pairs`, `pairs_needed` and `seconds_needed`.
# * `series`, as it was fitted; `data`, its summary; and `table`, the result as a data frame.
# * `summary`, its row of summary.csv, and `periods`, the rows of av_periods() or NULL.
# * `ecg`, if it had one: the `signal`, its `beats`, and the `afr` of its f-waves or NULL.
# * `source`, which repeats the analysis; `settings`; `check_rhythm`; and the messages as `notes`.
analyse_recording <- function(x, arguments = list(), edits = NULL, periods = NULL, seed = 0,
                              always_track = FALSE, name = recording_name(x), muffle = FALSE,
                              call = caller_env()) {
  force(name)
  arguments <- Filter(Negate(is.null), arguments)
  checked_periods <- if (!is.null(periods)) read_periods(periods, call)
  for_model <- names(arguments) %in% c(names(formals(av_track)), names(formals(av_fit)))
  run <- collect_notes(muffle = muffle, with_fixed_seed(seed, {
    input <- edited_recording(open_recording(x, arguments[!for_model], call), edits, call)
    if (!is.null(periods)) {
      # A period that cannot be placed is refused before the long work.
      start <- attr(input$series, "start")
      period_stretches(checked_periods, start, series_span(input$series), call)
    }
    found <- estimate_recording(input, arguments[for_model], always_track)
    found$periods <- recording_periods(found, checked_periods, call)
    c(found, input[c("ecg", "unedited", "edits")])
  }))
  found <- run$value
  source <- recording_source(x, arguments, seed, edits, periods, found)
  if (!is.null(found$result)) found$result$source <- source
  given <- c(
    list(file = name), arguments,
    lapply(Filter(Negate(is.null), list(edits = edits, periods = periods)), function(table) {
      if (is.character(table)) basename(table) else table
    }),
    seed = seed
  )
  c(describe_recording(found, name, given), list(source = source, notes = unique(run$notes)))
}

recording_name <- function(x) {
  if (is.character(x)) basename(x) else if (inherits(x, "ecg")) "an ECG" else "an RR series"
}

# An RR series or an ECG. One that is already read can only be given another clock.
open_recording <- function(x, options, call) {
  if (is.character(x)) {
    return(do.call("read_recording", c(list(x), options)))
  }
  unknown <- setdiff(names(options), c(names(formals(read_rr)), names(formals(read_ecg))))
  if (length(unknown) > 0) {
    abort_avnode("argument", "Unknown argument: {.arg {unknown}}.", arg = unknown, call = call)
  }
  if (!inherits(x, c("ecg", "ecg_beats"))) x <- as_rr_series(x, "path", call)
  if (!is.null(options[["start"]])) {
    start <- parse_start(options[["start"]], call, check_zone(options[["tz"]], call))
    if (inherits(x, "ecg")) x$start <- start else attr(x, "start") <- start
    options[c("start", "tz")] <- NULL
  }
  warn_unused(names(options), "a recording that is already read")
  x
}

# The edited `series`, the one that was `unedited`, the `edits` as applied, and any `ecg`.
edited_recording <- function(x, edits, call) {
  ecg <- NULL
  if (inherits(x, "ecg")) {
    beats <- suppressWarnings(ecg_beats(x), classes = "avnode_warning_no_beats")
    edited <- edit_ecg_beats(beats, edits, ecg_seconds(x), call)
    afr <- afr_trend_of(x, edited$beats, edited$series)
    ecg <- list(signal = x, beats = edited$beats, afr = afr)
    series <- with_fwaves(edited$series, afr)
    x <- beats
  } else {
    series <- if (inherits(x, "ecg_beats")) rr_edit(x, edits) else edit_series(x, edits, call)
  }
  n_new <- NROW(attr(series, "edits")) - NROW(attr(x, "edits"))
  list(
    series = series, ecg = ecg, edits = if (n_new > 0) utils::tail(attr(series, "edits"), n_new),
    unedited = if (n_new > 0) (if (inherits(x, "ecg_beats")) rr_from_beats(x, call) else x)
  )
}

# The `result` and its `series`, and the estimator's `arguments` and `defaults`; or the `shortfall`.
estimate_recording <- function(input, arguments, always_track) {
  arguments$afr <- arguments[["afr"]] %||% input$ecg$afr
  check_rhythm <- arguments[["check_rhythm"]] %||% TRUE
  x <- input$series
  tryCatch(
    {
      x <- fittable_series(x, check_rhythm)
      estimator <- choose_estimator(x, arguments, always_track)
      defaults <- estimator_defaults(estimator)
      warn_unused(setdiff(names(arguments), names(defaults)), switch(estimator,
        av_fit = "the one fit that a short recording gets",
        av_track = "the track that a long recording gets"
      ))
      arguments <- arguments[names(arguments) %in% names(defaults)]
      result <- do.call(estimator, c(list(quote(x)), arguments))
      list(result = result, series = result$data, arguments = arguments, defaults = defaults)
    },
    avnode_error_too_short = function(error) {
      if (!isTRUE(error[["n_pairs"]] < error[["pairs_needed"]])) stop(error)
      list(
        result = NULL, series = measured_series(x, check_rhythm),
        defaults = list(check_rhythm = check_rhythm),
        shortfall = unclass(error)[c("n_pairs", "pairs_needed", "seconds_needed")]
      )
    }
  )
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
    check_number(arguments[[name]] %||% formals(av_track)[[name]], min, arg = name, call = NULL)
  }
  holds_window <- always_track && tryCatch(
    is.data.frame(track_windows(x, setting("window", 1), min_track_seconds, setting("max_gap", 0))),
    avnode_error_too_short = function(error) FALSE
  )
  if (holds_window) "av_track" else "av_fit"
}

# Without the user's own periods, a track with a clock has night and day. A recording that has no
# track gets a fit for each period.
recording_periods <- function(found, periods, call) {
  if (inherits(found$result, "av_track")) {
    known <- !is.null(periods) || !is.na(attr(found$series, "start")$hour)
    return(if (known) period_table(found$result, found$series, periods, call = call))
  }
  fit_part <- function(part) {
    if (!is.null(found$result) && count_pairs(part) >= min_fit_pairs) {
      tryCatch(
        suppressMessages(do.call("av_fit", c(list(quote(part)), found$arguments))),
        avnode_error_too_short = function(error) NULL, avnode_error_no_af = function(error) NULL
      )
    }
  }
  if (!is.null(periods)) period_table(NULL, found$series, periods, fit_part, call)
}

# What av_analyse() needs to give the same result again, from any working directory.
recording_source <- function(x, arguments, seed, edits, periods, found) {
  absolute <- function(value) {
    if (rlang::is_string(value) && file.exists(value)) normalizePath(value, "/") else value
  }
  files <- intersect(names(arguments), c("afr", "rhythm"))
  arguments[files] <- lapply(arguments[files], absolute)
  list(
    path = if (is.character(x)) absolute(x), arguments = arguments, seed = seed,
    periods = absolute(periods), edits = found$edits,
    edits_file = if (is.character(edits)) absolute(edits), is_ecg = !is.null(found$ecg),
    series = found$unedited
  )
}

# `found` has the `result`, `series` and `defaults` of estimate_recording(), and `given` the user's
# settings.
describe_recording <- function(found, name, given) {
  result <- found$result
  settings <- c(given, version = format(utils::packageVersion("avnode")))
  settings$method <- result[["method"]]
  settings <- c(settings, found$defaults[setdiff(names(found$defaults), names(settings))])
  series <- with_af(found$series)
  list(
    name = name, result = result, shortfall = found[["shortfall"]], series = found$series,
    data = summary(series), table = if (!is.null(result)) as.data.frame(result),
    summary = summary_row(result, series, name), periods = found[["periods"]],
    ecg = found[["ecg"]], settings = settings_table(settings), check_rhythm = settings$check_rhythm
  )
}
