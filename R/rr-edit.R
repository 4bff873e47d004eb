# Edits, from the user's table to the corrected beats. As it reads files, this file belongs to the
# layer `read`.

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

# From the table to seconds -----------------------------------------------------------------------

beat_actions <- c("add beat", "remove beat", "ectopic", "normal")
edit_actions <- c("exclude", "af", "not af", beat_actions)

# An edit at one time means the nearest beat, if that is no farther than this, in s.
max_beat_distance_s <- 0.15

# Two beats closer than this, in s, are the same beat.
min_beat_distance_s <- 0.02

# A stretch that is longer than this, in s, does not say where one beat is.
max_added_beat_s <- 1

# An edit that passes midnight and lasts longer than this, in s, more likely has its times swapped.
max_wrapped_edit_s <- 12 * 3600

abort_edit <- function(edits, row, problem, call) {
  refuse_lines(edits, seq_len(nrow(edits)) == row, problem, "edits", call)
}

# The `lines` of read_stretch_table(), checked as far as they can be without a recording.
checked_edits <- function(lines, call) {
  refuse <- function(wrong, problem, hint = NULL) {
    refuse_lines(lines, wrong, problem, "edits", call, hint)
  }
  action <- trimws(gsub("[-_ ]+", " ", fold_case(lines$action)))
  refuse(!action %in% edit_actions, sprintf(
    'the action "%s" is none of %s', lines$action, toString(dQuote(edit_actions, FALSE))
  ))
  refuse(lines$from == "", "it has no time in `from`")
  refuse(
    !action %in% beat_actions & (lines$to == "" | lines$to == lines$from),
    sprintf('"%s" needs a `to` that is later than `from`', action)
  )
  seconds <- time_of_day(lines$to) - parse_clock(lines$from)$seconds
  refuse(
    seconds < 0 & seconds %% 86400 > max_wrapped_edit_s,
    sprintf(
      "it ends before it begins, or else runs for %s, from %s to %s on the next day",
      format_duration(seconds %% 86400), lines$from, lines$to
    ),
    "Swap the two times, or write a date with each."
  )
  lines$action <- action
  lines
}

# A recording's edits as a data frame of `from` and `to` in s, and `action`. Its attribute `where`
# names each row as the user knows it. `span` is the first and the last second of the recording.
read_edits <- function(edits, start, span, call = caller_env()) {
  place_edits(recording_lines(edits, "edits", call = call), start, span, call)
}

# The same, for `lines` that are already read.
place_edits <- function(lines, start, span, call = caller_env()) {
  if (is.null(lines)) {
    return(data.frame(from = numeric(), to = numeric(), action = character()))
  }
  refuse <- function(wrong, problem) refuse_lines(lines, wrong, problem, "edits", call)
  placed <- place_stretches(lines, start, span)
  from <- placed$begin
  to <- ifelse(is.na(placed$end), from, placed$end)
  action <- lines$action
  refuse(!is.na(placed$problem), placed$problem)
  is_beat <- action %in% beat_actions
  refuse(!is_beat & to == from, sprintf('"%s" needs a `to` that is later than `from`', action))
  is_stretch <- to - from > max_added_beat_s
  refuse(action == "add beat" & is_stretch, '"add beat" needs one time, not a stretch')
  # A missed beat may lie just before the first or after the last.
  reach <- ifelse(action == "add beat", max_interval_ms / 1000, is_beat * max_beat_distance_s)
  refuse(
    to < pmax(span[1] - reach, 0) | from > span[2] + reach,
    sprintf(
      "it lies at %.1f s, outside the recording, which runs from %.1f to %.1f s",
      from, max(span[1], 0), span[2]
    )
  )
  where <- attr(lines, "where", exact = TRUE)
  if (any(placed$recurs)) {
    warn_avnode("edit", c(
      "{listed(where[placed$recurs])} of the edits: the recording passes this time on more than one
       day, and the first is taken.",
      i = "Write the date with the time."
    ))
  }
  structure(data.frame(from, to, action), where = where)
}

# Applying them -----------------------------------------------------------------------------------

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

# The beats at `time` after the edits, in their order: a list of `time`, `normal`, and `source`, the
# place that each had before, or NA for a new one.
edit_beats <- function(time, normal, edits, call) {
  beats <- list(time = time, normal = normal, source = seq_along(time))
  for (row in which(edits$action %in% beat_actions)) {
    action <- edits$action[row]
    if (action == "add beat") {
      at <- (edits$from[row] + edits$to[row]) / 2
      before <- findInterval(at, beats$time)
      if (any(abs(beats$time[before + 0:1] - at) < min_beat_distance_s, na.rm = TRUE)) {
        abort_edit(edits, row, sprintf("there is already a beat at %.3f s", at), call)
      }
      beats <- Map(append, beats, list(at, TRUE, NA), before)
    } else if (action == "remove beat") {
      beats <- lapply(beats, `[`, -edited_beats(beats$time, edits, row, call))
    } else {
      beats$normal[edited_beats(beats$time, edits, row, call)] <- action == "normal"
    }
    if (length(beats$time) < 2) abort_edit(edits, row, "it leaves fewer than two beats", call)
  }
  beats
}

# The beats that one edit means: all in its stretch, or else the one that is nearest.
edited_beats <- function(time, edits, row, call) {
  from <- edits$from[row]
  to <- edits$to[row]
  before <- findInterval(from, time, left.open = TRUE)
  n_inside <- findInterval(to, time) - before
  if (n_inside > 0) {
    return(before + seq_len(n_inside))
  }
  near <- c(max(before, 1), min(before + 1, length(time)))
  distance <- pmax(from - time[near], time[near] - to)
  if (!any(distance <= max_beat_distance_s)) {
    nearest <- sprintf("; the nearest is at %.3f s", time[near[which.min(distance)]])
    abort_edit(edits, row, paste0(sprintf("there is no beat at %.3f s", from), nearest), call)
  }
  near[which.min(distance)]
}

# A series keeps reasons, not labels. A beat is taken for ectopic if an interval beside it is left
# out as that, and the other is too, or has a reason that would hide it.
normal_beats <- function(x) {
  ectopic <- x$reason %in% "ectopic"
  maybe <- x$reason %in% exclusion_reasons[seq_len(match("ectopic", exclusion_reasons))]
  !(c(TRUE, maybe) & c(maybe, TRUE) & (c(FALSE, ectopic) | c(ectopic, FALSE)))
}

# Only the intervals that an edit touches are judged again.
edit_series_beats <- function(x, edits, call) {
  if (!any(edits$action %in% beat_actions)) {
    return(x)
  }
  x <- leave_out(x, integer(), "edited")
  time <- c(series_span(x)[1], x$time)
  was_normal <- normal_beats(x)
  beats <- edit_beats(time, was_normal, edits, call)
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

# A stretch takes every interval that it overlaps.
edit_series_stretches <- function(x, edits) {
  begin <- c(series_span(x)[1], x$time[-nrow(x)])
  excluded <- logical(nrow(x))
  af <- rep(NA, nrow(x))
  for (row in which(!edits$action %in% beat_actions)) {
    first <- findInterval(edits$from[row], x$time) + 1
    last <- findInterval(edits$to[row], begin, left.open = TRUE)
    rows <- seq(first, length.out = max(last - first + 1, 0))
    if (edits$action[row] == "exclude") {
      excluded[rows] <- TRUE
    } else {
      af[rows] <- edits$action[row] == "af"
    }
  }
  if (!all(is.na(af))) x <- label_rhythm(x, which(!is.na(af)), af[!is.na(af)])
  if (any(excluded)) leave_out(x, which(excluded), "edited") else x
}
