# Opens what the user gave to av_view(). What is opened is kept in environments, which outlive any
# browser tab.

new_viewer <- function(x, arguments, edits, out_dir, id = NULL) {
  check_id(id)
  if (length(arguments) > 0 && !rlang::is_named(arguments)) {
    abort_avnode("argument", "Name every argument in {.arg ...}.")
  }
  if (!is.null(edits)) check_string(edits)
  if (!is.null(out_dir) && utils::file_test("-f", check_string(out_dir))) {
    abort_avnode("file", "{.arg out_dir} must be a folder, but {.file {out_dir}} is a file.")
  }
  given <- stored_object(x)
  x <- given$object
  default <- c(file.path(given$folder, review_subfolder), "avnode-viewer")[1]
  viewer <- rlang::env(
    rlang::empty_env(),
    out_dir = absolute_path(out_dir %||% default),
    # The user has not named the working directory, so the page asks before a folder is made there.
    may_write = !is.null(out_dir %||% given$folder) || dir.exists(default),
    folder = given$folder, # of results, or NULL
    id = id, # says which lines of the user's tables are meant
    study = NULL, # from study_table()
    recordings = list(), # those opened so far, by their row
    last = NULL # the one that was asked for last
  )
  is_result <- inherits(x, c("av_cohort", "av_track", "av_fit"))
  if (is_result && length(arguments) > 0) {
    abort_avnode("argument", c(
      "A result is shown with its own settings, so {.arg {names(arguments)}} cannot be used.",
      i = "To analyse with other settings, open the recording's file."
    ))
  }
  if (inherits(x, "av_cohort")) {
    if (!is.null(edits %||% id)) {
      abort_avnode("argument", "A cohort has its own edits, so give no {.arg edits} or {.arg id}.")
    }
    cohort <- upgrade_cohort_sources(upgrade_cohort_tables(x), given$folder)
    viewer$study <- study_table(cohort, given$folder)
    return(viewer)
  }
  result <- if (is_result) upgrade_estimate(x)
  source <- if (is_result) result[["source"]] %||% list() else new_source(x, arguments)
  recording <- new_recording(viewer, source, result)
  open_single_edits(recording, edits)
  viewer$last <- with_first_result(recording, result)
  viewer$recordings <- list(recording)
  viewer
}

# Also for a path that does not exist yet.
absolute_path <- function(path) {
  if (file.exists(path) || dirname(path) == path) {
    return(normalizePath(path, "/", mustWork = FALSE))
  }
  file.path(absolute_path(dirname(path)), basename(path))
}

check_permission <- function(viewer) {
  if (!viewer$may_write) abort_avnode("permission", "May {.file {viewer$out_dir}} be made?")
}

# The page's answer to that question. Unless it is `allowed`, R's temporary folder is used.
choose_out_dir <- function(viewer, allowed) {
  if (!viewer$may_write && !allowed) viewer$out_dir <- absolute_path(tempfile("avnode-viewer-"))
  viewer$may_write <- TRUE
  list()
}

# The `object` that `x` is or holds, and the results `folder` if there is one.
stored_object <- function(x) {
  # The folder counts, since a later run may have replaced the tracks of this cohort.
  if (inherits(x, "av_cohort")) x <- cohort_folder(x) %||% x
  folder <- NULL
  if (rlang::is_string(x) && dir.exists(x)) {
    folder <- x
    x <- file.path(folder, c("cohort.rds", "result.rds"))
    x <- x[file.exists(x)][1]
    if (is.na(x)) {
      abort_avnode("file", c(
        "{.file {folder}} holds no result of {.fn av_analyse} or {.fn av_cohort}.",
        i = "To look at a recording in it, give that file."
      ))
    }
  }
  if (rlang::is_string(x) && grepl("[.][rR][dD][sS]$", x)) {
    path <- x
    x <- read_stored(path)
    if (!is.list(x)) {
      abort_avnode("file", "{.file {path}} is missing, or holds no saved result.")
    }
    if (inherits(x, "av_cohort")) folder <- dirname(path)
  }
  classes <- c("av_cohort", "av_track", "av_fit", "rr_series", "ecg")
  if (!rlang::is_string(x) && !inherits(x, classes)) {
    abort_avnode("argument", c(
      "{.arg x} is {.obj_type_friendly {x}}, which the viewer cannot show.",
      i = "Give a file, a results folder, an RR series, an ECG, a fit, a track or a cohort."
    ))
  }
  list(object = x, folder = if (!is.null(folder)) absolute_path(folder))
}

# A recording that has no file is kept as `object`.
new_source <- function(x, arguments) {
  # For a recording too short to fit, av_analyse() gives its RR series.
  stored <- if (inherits(x, "rr_series") && length(arguments) == 0) attr(x, "source", exact = TRUE)
  if (has_file(stored)) {
    return(stored)
  }
  own <- names(arguments) %in% c("seed", "periods", "overwrite")
  list(
    path = if (is.character(x)) absolute_path(record_path(x)), object = if (!is.character(x)) x,
    arguments = arguments[!own], periods = arguments[["periods"]],
    seed = check_seed(arguments[["seed"]] %||% sample.int(1e6, 1))
  )
}

read_source <- function(source) {
  estimating <- c(names(formals(av_track)), names(formals(av_fit)), names(formals(av_analyse)))
  reading <- source$arguments[!names(source$arguments) %in% estimating]
  source[["object"]] %||% do.call("read_recording", c(source[["path"]], reading), quote = TRUE)
}

# The recording of a `source`, as av_analyse() keeps it. A stored `result` spares reading its file,
# unless that holds an ECG.
new_recording <- function(viewer, source, result) {
  path <- source[["path"]]
  notes <- character()
  x <- if (is.null(result)) read_source(source) else result[["source"]][["series"]] %||% result$data
  if (!is.null(result) && !has_file(source)) {
    notes <- paste(
      if (is.null(path)) "This result names no file." else sprintf("'%s' is gone.", path),
      "Analysing again uses the RR intervals and the settings that the result holds."
    )
    source$object <- x
    source$arguments <- stored_settings(result, source[["arguments"]])
    source$seed <- source[["seed"]] %||% 1
  } else if (isTRUE(result[["source"]][["is_ecg"]])) {
    x <- tryCatch(suppressMessages(read_source(source)), avnode_error = function(error) {
      notes <<- paste("The ECG cannot be shown.", plain_message(error))
      x
    })
  }
  ecg <- if (inherits(x, "ecg")) x
  beats <- if (is.null(ecg)) x else ecg_beats(ecg)
  attr(beats, "edits") <- NULL # those of rr_edit() before the analysis are part of the recording
  part <- unlist(source$arguments[intersect(part_options, names(source$arguments))])
  rlang::env(
    rlang::empty_env(),
    viewer = viewer, source = source, ecg = ecg,
    name = paste(c(basename(path %||% "recording"), part), collapse = ", "),
    beats = beats, # before any edit: an RR series, or an ECG's beats
    notes = notes, cautions = character(), # the latter are the latest analysis's
    stem = NULL, # begins the names of its files in the viewer's `out_dir`
    # Its edits:
    fixed = edit_rows(NULL), fixed_note = NULL, # those that the viewer cannot change, and why
    edits = edit_rows(NULL), fits = logical(), # the viewer's own, and whether each can be applied
    edited = NULL, rhythm = NULL, judged = NULL, # the series with them, and describe_rhythm()'s
    history = list(), step = 0, revision = 0, # for undo and redo, and the count of changes
    given_file = NULL, needs_copy = FALSE, # the user's file to save to
    checksum = NA_character_, unsaved = NULL, # the file when last seen, and why a save failed
    # Its latest analysis:
    result = NULL, summary = NULL, previous_estimate = NULL, analysed_edits = NULL,
    results_folder = NULL
  )
}

# Shows the stored `result`, or else analyses the recording. One that cannot be analysed is shown
# all the same, since edits may put that right.
with_first_result <- function(recording, result) {
  if (!is.null(result)) {
    return(set_result(recording, result, result[["source"]][["edits"]]))
  }
  source <- recording$source
  periods <- lines_for(recording, source[["periods"]], "periods")
  edits <- with_seconds_unit(applied_edits(recording))
  keep_analysis(recording, tryCatch(
    analyse_recording(
      source[["object"]] %||% source[["path"]], source$arguments, edits, periods, source$seed,
      in_study = !is.null(recording$viewer$study)
    ),
    avnode_error_argument = stop,
    avnode_error = function(error) list(shortfall = list(reason = plain_message(error)))
  ))
}

# The arguments of av_analyse() that repeat a result from its RR intervals, without its file.
# `given` are those that it was made with, or NULL if they are unknown.
stored_settings <- function(result, given = NULL) {
  defaults <- estimator_defaults(class(result)[1])
  of_method <- method_defaults(result$method)
  if (is.null(given)) {
    space <- result$settings$space
    given <- c(result$settings, list(method = result$method, ordered = space$ordered))
    usual <- search_space()
    narrowed <- space$lower != usual$lower | space$upper != usual$upper
    given$bounds <- if (any(narrowed)) Map(c, space$lower[narrowed], space$upper[narrowed])
    # A series from which no AF was picked out, or which keeps other heart rhythms, was unchecked.
    data <- result$data
    keeps_other_rhythms <- any(data$valid & data[["af"]] %in% FALSE)
    if (attr(data, "rhythm") == "unknown" || keeps_other_rhythms) given$check_rhythm <- FALSE
  }
  given <- Filter(Negate(is.null), given[intersect(names(given), names(defaults))])
  is_default <- function(name) identical(given[[name]], defaults[[name]] %||% of_method[[name]])
  given <- given[!vapply(names(given), is_default, NA)]
  given$afr <- if (result$afr_source %in% c("given", "trend")) stored_afr(result)
  given
}

stored_afr <- function(result) {
  afr <- result$trends$afr
  trend <- data.frame(time = round(window_middles(result$trends)), afr = round(afr, 3))
  if (length(unique(afr)) == 1) afr[1] else trend
}
