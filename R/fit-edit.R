#' Correct a recording
#'
#' Applies a small table of edits to a copy of a recording: it leaves out a stretch, labels the
#' heart rhythm, or corrects a beat. [av_analyse()] and [av_cohort()] take the same table, and
#' [av_view()] writes one as you mark the recording.
#'
#' The table has the columns `from`, `to` and `action`. Other columns, such as your remarks, are
#' passed over. Times are seconds from the start of the recording, or clock times such as `21:30`
#' or `2024-03-01 21:30:15`. A clock time without a date is its first occurrence in the recording.
#'
#' | `action` | effect |
#' | --- | --- |
#' | `exclude` | the stretch is left out of everything, also of the burden and the pauses |
#' | `af`, `not af` | it is or is not atrial fibrillation, overruling the file and the detector |
#' | `add beat` | a normal beat is added at `from` |
#' | `remove beat` | the beat is removed, and its two RR intervals become one |
#' | `ectopic` | the beat is ectopic, so the RR intervals on both sides are left out |
#' | `normal` | the beat is normal |
#'
#' A stretch takes every RR interval that it overlaps, and may reach past an end of the recording.
#' For one beat, leave `to` empty or equal to `from`: that means the nearest beat within 0.15 s.
#' With a later `to`, all beats between the two are removed or relabelled. Rows apply in order, so
#' a later label replaces an earlier one, but an excluded stretch stays excluded. An edit outside
#' the recording, or at a time without a beat, is an error that names its row.
#'
#' An RR series knows which RR intervals are next to an ectopic beat, but not the beats' own labels.
#' A normal beat between two ectopic ones therefore counts as ectopic too. To free all of such a
#' run, mark the whole stretch as `normal`.
#'
#' @param x An [rr_series()] or a numeric vector of RR intervals in ms, or the result of
#'   [ecg_beats()].
#' @param edits A data frame, or the path of a text or Excel file, with the columns above. `NULL`
#'   changes nothing.
#' @return An [rr_series()], in which an excluded RR interval has the reason `edited`. Its attribute
#'   `edits` holds all edits so far, with their times in s.
#' @examples
#' set.seed(1)
#' x <- av_example_day(hours = 2, start = "21:00")
#' edits <- data.frame(
#'   from = c("21:30", x$time[10]), to = c("21:45", NA), action = c("exclude", "ectopic")
#' )
#' summary(rr_edit(x, edits))
#' @export
rr_edit <- function(x, edits) {
  if (inherits(x, "ecg_beats")) {
    end <- max(x$time, attr(x, "unreadable")$to, 0) + max_interval_ms / 1000
    return(edit_ecg_beats(x, edits, end)$series)
  }
  edit_series(as_rr_series(x), edits)
}

edit_series <- function(x, edits, call = caller_env()) {
  if (nrow(x) == 0) abort_avnode("too_short", "{.arg x} has no RR intervals.", call = call)
  edits <- read_edits(edits, attr(x, "start"), series_span(x), call)
  finish_edits(edit_series_beats(x, edits, call), edits)
}

# The edited `beats` of an ECG that lasts `duration` s, and their `series`.
edit_ecg_beats <- function(beats, edits, duration, call = caller_env()) {
  edits <- read_edits(edits, attr(beats, "start") %||% new_start(), c(0, duration), call)
  if (any(edits$action %in% beat_actions) && nrow(beats) >= 2) {
    edited <- edit_beats(beats$time, beats$normal, edits, call)
    was_normal <- beats$normal[edited$source]
    # A new beat takes its other columns from the beat before it.
    columns <- lapply(beats, `[`, cummax(replace(edited$source, is.na(edited$source), 1L)))
    columns[c("time", "normal")] <- edited[c("time", "normal")]
    # Beats of one morphology share the template that is subtracted to leave the f-waves. A beat
    # that the user calls ectopic keeps the shape that it has.
    if (!is.null(columns[["morphology"]])) {
      columns$morphology[is.na(was_normal) | (edited$normal & !was_normal)] <- 1L
    }
    attributes(columns) <- replace(attributes(beats), "row.names", list(seq_along(edited$time)))
    beats <- columns
  }
  # The user's word also overrules P waves, which would leave the stretch without an atrial rate.
  for (row in which(edits$action == "af" & !is.null(beats[["p_wave"]]))) {
    beats$p_wave[beats$time >= edits$from[row] & beats$time <= edits$to[row]] <- FALSE
  }
  list(beats = beats, series = finish_edits(rr_from_beats(beats, call), edits))
}

# Applies the edits of stretches, which follow those of beats, and records all of them.
finish_edits <- function(x, edits) {
  if (nrow(edits) == 0) {
    return(x)
  }
  x <- edit_series_stretches(x, edits)
  attr(edits, "where") <- NULL
  attr(x, "edits") <- rbind(attr(x, "edits"), edits)
  x
}
