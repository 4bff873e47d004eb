# The files of one patient in a tilt sheet.

# `reader` holds arguments for read_rr() and read_ecg(), of which each takes those that it knows.
# The row's own options replace them.
read_tilt_file <- function(row, reader) {
  known <- names(formals(if (is_ecg_file(row$path)) read_ecg else read_rr))
  options <- utils::modifyList(reader[names(reader) %in% known], row$options[[1]])
  rlang::exec(read_recording, row$path, !!!options, start = if (nzchar(row$clock)) row$clock)
}

# A recording's clock `start`, its length in `seconds`, and any `error` in reading it.
new_extent <- function(start = new_start(), seconds = NA_real_, error = NULL) {
  list(start = start, seconds = seconds, error = error)
}

recording_extent <- function(recording) {
  if (inherits(recording, "ecg")) {
    new_extent(recording$start, ecg_seconds(recording))
  } else {
    new_extent(attr(recording, "start", exact = TRUE), max(recording$time))
  }
}

# The extent of the recording that the code `read` gives, in silence.
survey_recording <- function(read) {
  tryCatch(
    recording_extent(collect_notes(read)$value),
    avnode_error = function(error) new_extent(error = plain_message(error))
  )
}

# The result of tilt_patient() for one patient's `rows`, which are in the protocol's order, with the
# `edits` that were applied.
tilt_from_files <- function(rows, reader, layout, check_rhythm) {
  files <- rows[!duplicated(rows$recording), ]
  inputs <- lapply(seq_len(nrow(files)), function(i) {
    recording <- read_tilt_file(files[i, ], reader)
    extent <- recording_extent(recording)
    afr <- if (!is.na(files$afr_path[i])) {
      read_afr(files$afr_path[i], extent$start, NULL)
    } else if (!anyNA(rows$afr_hz)) {
      rows$afr_hz
    }
    c(tilt_input(recording, afr, "file", NULL, files$edit_lines[[i]]), seconds = extent$seconds)
  })
  offsets <- cumsum(c(0, vapply(inputs, `[[`, 0, "seconds")))[seq_along(inputs)]
  spans <- data.frame(start = rows$from, end = rows$to) +
    offsets[match(rows$recording, files$recording)]
  part <- tilt_patient(
    rows$patient[1], join_tilt_inputs(inputs, offsets), spans, layout, check_rhythm, NULL
  )
  if (part$patient$not_af) {
    abort_no_af(
      "The heart rhythm is not atrial fibrillation in most of at least one position.",
      call = NULL
    )
  }
  part$edits <- do.call(rbind, Map(function(input, file) {
    edits <- attr(input$x, "edits", exact = TRUE)
    if (!is.null(edits)) data.frame(patient = rows$patient[1], file, edits)
  }, inputs, files$file))
  part
}

# Lays the results of tilt_input() end to end, each from its offset in s.
join_tilt_inputs <- function(inputs, offsets) {
  if (length(inputs) == 1) {
    return(inputs[[1]])
  }
  series <- lapply(inputs, `[[`, "x")
  joined <- function(f, ...) unlist(Map(f, series, ...), use.names = FALSE)
  x <- new_rr_series(
    joined(function(x, offset) x$time + offset, offsets), joined(function(x) x$rr),
    joined(function(x) x$reason), new_start(), NA_real_, "annotated"
  )
  x$af <- joined(af_labels)
  trends <- Map(function(input, offset) {
    if (is.data.frame(input$afr)) replace(input$afr, "time", input$afr$time + offset)
  }, inputs, offsets)
  afr <- if (is.numeric(inputs[[1]]$afr)) inputs[[1]]$afr else do.call(rbind, trends)
  list(x = x, afr = afr, from_ecg = any(vapply(inputs, `[[`, NA, "from_ecg")))
}
