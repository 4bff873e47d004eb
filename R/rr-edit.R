# Applies edits to beats. As rr_edit() reads files, this file belongs to the layer `read`.

#' Correct a recording
#'
#' Applies a small table of edits to a copy of a recording: it leaves out a stretch, labels the
#' heart rhythm, or corrects a beat. [av_analyse()] and [av_cohort()] take the same table, and
#' [av_view()] writes one as you mark the recording.
#'
#' The table has the columns `from`, `to` and `action`. Times are seconds from the start of the
#' recording, or clock times such as `21:30` or `2024-03-01 21:30:15`. A stretch without a date goes
#' to the day on which most of it lies within the recording. [av_check()] lists the other ways to
#' write times, and says how one table serves a whole study.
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
#' @param id String: the patient whose lines are wanted, if the table names several. Or a named
#'   character vector, such as `c(patient = "P2", treatment = "drug")`.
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
rr_edit <- function(x, edits, id = NULL) {
  edits <- recording_lines(edits, "edits", id = id)
  if (inherits(x, "ecg_beats")) {
    end <- max(x$time, attr(x, "unreadable")$to, 0) + max_interval_ms / 1000
    return(edit_ecg_beats(x, edits, end)$series)
  }
  edit_series(as_rr_series(x), edits)
}

# Two beats closer than this, in s, are the same beat.
min_beat_distance_s <- 0.02

# Here and below, `edits` is from recording_lines().
edit_series <- function(x, edits) {
  if (nrow(x) == 0) abort_avnode("too_short", "{.arg x} has no RR intervals.")
  edits <- place_edits(edits, attr(x, "start"), series_span(x))
  edit_series_stretches(edit_series_beats(x, edits), edits)
}

# The edited `beats` of an ECG that lasts `duration` s, and their `series`.
edit_ecg_beats <- function(beats, edits, duration) {
  edits <- place_edits(edits, attr(beats, "start") %||% new_start(), c(0, duration))
  if (any(edits$action %in% beat_actions) && nrow(beats) >= 2) {
    edited <- edit_beats(beats$time, beats$normal, edits)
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
  list(beats = beats, series = edit_series_stretches(rr_from_beats(beats), edits))
}

# The beats at `time` after the edits, in their order: a list of `time`, `normal`, and `source`, the
# place that each had before, or NA for a new one.
edit_beats <- function(time, normal, edits) {
  beats <- list(time = time, normal = normal, source = seq_along(time))
  for (row in which(edits$action %in% beat_actions)) {
    edit <- line_rows(edits, row)
    if (edit$action == "add beat") {
      at <- (edit$from + edit$to) / 2
      before <- findInterval(at, beats$time)
      is_taken <- any(abs(beats$time[before + 0:1] - at) < min_beat_distance_s, na.rm = TRUE)
      refuse_lines(edit, is_taken, sprintf("there is already a beat at %.3f s", at))
      beats <- Map(append, beats, list(at, TRUE, NA), before)
    } else if (edit$action == "remove beat") {
      beats <- lapply(beats, `[`, -edited_beats(beats$time, edit))
    } else {
      beats$normal[edited_beats(beats$time, edit)] <- edit$action == "normal"
    }
    refuse_lines(edit, length(beats$time) < 2, "it leaves fewer than two beats")
  }
  beats
}

# The beats that one edit means: all in its stretch, or else the one that is nearest.
edited_beats <- function(time, edit) {
  before <- findInterval(edit$from, time, left.open = TRUE)
  n_inside <- findInterval(edit$to, time) - before
  if (n_inside > 0) {
    return(before + seq_len(n_inside))
  }
  near <- c(max(before, 1), min(before + 1, length(time)))
  distance <- pmax(edit$from - time[near], time[near] - edit$to)
  nearest <- near[which.min(distance)]
  refuse_lines(edit, min(distance) > max_beat_distance_s, sprintf(
    "there is no beat at %.3f s; the nearest is at %.3f s", edit$from, time[nearest]
  ))
  nearest
}

# A series keeps reasons, not labels. A beat is taken for ectopic if an interval beside it is left
# out as that, and the other is too, or has a reason that would hide it.
normal_beats <- function(x) {
  ectopic <- x$reason %in% "ectopic"
  maybe <- x$reason %in% exclusion_reasons[seq_len(match("ectopic", exclusion_reasons))]
  !(c(TRUE, maybe) & c(maybe, TRUE) & (c(FALSE, ectopic) | c(ectopic, FALSE)))
}

# Only the intervals that an edit touches are judged again.
edit_series_beats <- function(x, edits) {
  if (!any(edits$action %in% beat_actions)) {
    return(x)
  }
  x <- leave_out(x, integer(), "edited")
  time <- c(series_span(x)[1], x$time)
  was_normal <- normal_beats(x)
  beats <- edit_beats(time, was_normal, edits)
  n <- length(beats$time)
  begin <- beats$time[-n]
  end <- beats$time[-1]
  # Each new interval covers the rows `first` to `last` of the old ones.
  kept <- diff(beats$source) %in% 1
  first <- ifelse(kept, beats$source[-n], findInterval(begin, time, all.inside = TRUE))
  last <- ifelse(kept, first, findInterval(end, time, left.open = TRUE, all.inside = TRUE))
  covers <- function(old) c(0, cumsum(old))[last + 1] > c(0, cumsum(old))[first]
  had <- function(reason) covers(x$reason %in% reason)
  relabelled <- (beats$normal != was_normal[beats$source]) %in% TRUE
  touched <- !kept | relabelled[-n] | relabelled[-1]

  rr <- ifelse(kept, x$rr[first], round(1000 * (end - begin), 6))
  rr[covers(is.na(x$rr))] <- NA
  marks <- screen_intervals(end, rr)
  # New beats can fill a gap that was only too long.
  marks$gap <- marks$gap | covers(x$reason %in% "gap" & x$rr <= max_interval_ms)
  outside_af <- covers(af_labels(x) %in% FALSE)
  reason <- exclusion(c(marks, list(
    edited = had("edited"), ectopic = !beats$normal[-n] | !beats$normal[-1], marked = had("marked"),
    "not AF" = outside_af, "short episode" = had("short episode")
  )), n - 1)
  same_minute <- end %/% 60 %in% (end[!kept] %/% 60)
  judged <- touched | (same_minute & (marks[["slow minute"]] | had("slow minute")))

  edited <- lapply(x, `[`, last)
  edited$reason[judged] <- reason[judged]
  edited[c("time", "rr", "valid")] <- list(end, rr, is.na(edited$reason))
  if (!is.null(edited[["af"]])) edited$af[outside_af] <- FALSE
  attributes(edited) <- replace(attributes(x), "row.names", list(seq_len(n - 1)))
  edited
}

# Applies the edits of stretches, which follow those of beats, and records all of them. A stretch
# takes every interval that it overlaps.
edit_series_stretches <- function(x, edits) {
  if (nrow(edits) == 0) {
    return(x)
  }
  first <- findInterval(edits$from, x$time) + 1
  last <- findInterval(edits$to, c(series_span(x)[1], x$time[-nrow(x)]), left.open = TRUE)
  n <- pmax(last - first + 1, 0)
  rows <- sequence(n, first)
  action <- rep(edits$action, n)
  is_label <- action %in% c("af", "not af")
  af <- replace(rep(NA, nrow(x)), rows[is_label], action[is_label] == "af")
  if (any(is_label)) x <- label_rhythm(x, which(!is.na(af)), af[!is.na(af)])
  if ("exclude" %in% action) x <- leave_out(x, unique(rows[action == "exclude"]), "edited")
  attr(x, "edits") <- rbind(attr(x, "edits"), structure(edits, where = NULL))
  x
}
