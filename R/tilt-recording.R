# The files of one patient in a tilt sheet.

# `reader` holds arguments for read_rr() and read_ecg(); each takes those that it knows.
read_tilt_file <- function(row, reader) {
  read <- if (is_ecg_file(row$path)) read_ecg else read_rr
  known <- reader[names(reader) %in% names(formals(read))]
  rlang::exec(read, row$path, !!!known, start = if (nzchar(row$clock)) row$clock)
}

recording_start <- function(recording) {
  if (inherits(recording, "ecg")) recording$start else attr(recording, "start")
}

recording_seconds <- function(recording) {
  if (inherits(recording, "ecg")) ecg_seconds(recording) else max(recording$time)
}

# Each row's recording: its `seconds` and clock `hour`, or NA if the file cannot be read.
survey_tilt_files <- function(rows, reader) {
  file <- paste(rows$patient, rows$path)
  first <- which(!duplicated(file))
  found <- vapply(cli::cli_progress_along(first, "Checking the files"), function(i) {
    tryCatch(avnode_error = function(error) c(NA, NA), {
      recording <- collect_notes(read_tilt_file(rows[first[i], ], reader))$value
      c(recording_seconds(recording), recording_start(recording)$hour)
    })
  }, c(seconds = 0, hour = 0))
  as.data.frame(t(found))[match(file, file[first]), ]
}

# The result of tilt_patient() for one patient's `rows`, which are in the protocol's order.
tilt_from_files <- function(rows, reader, layout, check_rhythm) {
  files <- rows[!duplicated(rows$path), ]
  inputs <- lapply(seq_len(nrow(files)), function(i) {
    recording <- read_tilt_file(files[i, ], reader)
    afr <- if (!is.na(files$afr_path[i])) {
      read_afr(files$afr_path[i], recording_start(recording), NULL)
    } else if (!anyNA(rows$afr_hz)) {
      rows$afr_hz
    }
    c(tilt_input(recording, afr, "file", NULL), seconds = recording_seconds(recording))
  })
  offsets <- cumsum(c(0, vapply(inputs, `[[`, 0, "seconds")))[seq_along(inputs)]
  spans <- data.frame(start = rows$from, end = rows$to) + offsets[match(rows$path, files$path)]
  part <- tilt_patient(
    rows$patient[1], join_tilt_inputs(inputs, offsets), spans, layout, check_rhythm, NULL
  )
  if (part$patient$not_af) {
    abort_avnode("no_af", c(
      "The rhythm is not atrial fibrillation in most of at least one position.",
      i = "The model describes AF only. To fit it all the same, use {.code check_rhythm = FALSE}."
    ), call = NULL)
  }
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
