#' Check a study before it is analysed
#'
#' Reads a study's sheet, edits and diary as [av_cohort()] does, and shows within seconds what it
#' would do: the design, each recording's edits and periods as clock times and hours, and each
#' column, line or file that it would not use. It fits nothing and writes nothing. A sheet in which
#' patients have several `position`s, and no `treatment`, is checked as [av_tilt()] reads it.
#'
#' One rule holds for all these tables, also in [av_analyse()], [rr_edit()] and [av_periods()]. What
#' has one sensible reading is read that way. What has two is refused, with its row. What is not
#' used is named once.
#'
#' @section The sheet:
#' It has a row for each recording, and needs only the column `file`. Without treatments it is a
#' plain batch, and so is a folder of recordings. Paths start from the sheet's folder, or for a data
#' frame from the working directory.
#'
#' | column | content |
#' | --- | --- |
#' | `file` | the RR or ECG file |
#' | `patient` | who it is; also `ID`, `subject` and the like. By default, the file's name. |
#' | `treatment` | the treatment, group or visit. The argument `treatment` names another column. |
#' | `start`, `date` | the clock start, which replaces the file's own |
#' | `afr` | the measured atrial rate in Hz, or a file with its trend. An ECG gives its own. |
#' | `edits`, `periods` | files with the recording's own edits and periods |
#' | `column`, `leads`, `tz` or `timezone`, ... | any option of [read_rr()] or [read_ecg()] |
#' | `order` | which visit of a crossover it is: adjusted for, and called `period` in results |
#' | `recording` | tells apart a patient's recordings on one treatment |
#'
#' Headings are matched whole, in any case, so `start_time` is the start and `start_of_sleep` is
#' not. An empty cell takes the argument of the same name. Put commas between several `leads`. Ids
#' are text, so `007` stays `007`; in Excel, format such cells as text. Other columns are kept in
#' the results, and can be `covariates`. One named like a result gets the prefix `sheet_`. In a
#' workbook, the tab whose headings fit best is read.
#'
#' Patients may have every treatment or one each. Names of patients, treatments or periods that
#' differ only in capitals, spaces or leading zeros, such as `drug` and `Drug`, are refused. So is
#' one file in two rows, unless they read different parts of it. Copies of one file are pointed out.
#'
#' @section Edits and periods:
#' The arguments `edits` (see [rr_edit()]) and `periods` (see [av_periods()]) each take one table
#' for the whole study. A sleep diary may instead have a row for each night, with `bedtime` and
#' `waking`; its period is called "asleep". A recording that has its own file in the sheet uses only
#' that.
#'
#' The columns `patient`, `treatment`, `file` and `recording` say which recordings a line is for,
#' and so does a column such as `visit` that the sheet has too. A table without them is for all. An
#' edit with a date goes to the patient's recording of that day. Write `all` in a line that is for
#' all patients: an empty cell may be a merged one, and is refused. So is a line that names no
#' recording of the sheet, and an unknown column that holds ids. A single recording is known by its
#' file's name, or by the argument `id`.
#'
#' A recording without periods is split into night and day, if it has a clock start. Each period is
#' compared with the first within patients, and each drug's effect is given in each period. If you
#' name only one period, it is compared with the rest of the recording.
#'
#' @section Times and dates:
#' | written as | meaning |
#' | --- | --- |
#' | `300`, `5 min`, or `5` under `from (min)` | from the start of the recording, by default in s |
#' | `21:30`, `9:30 pm`, or a time in Excel | a period on every day; an edit where it fits best |
#' | `0900`, or `21.30` under `from (hh.mm)` | the same; a bare `21.30` is refused |
#' | `2025-03-14 21:30`, or a column `date` | one stretch, which begins on that date |
#' | `04/03/2025` under `date (dd/mm/yyyy)` | the heading gives the order, where no date shows it |
#' | a column `timezone`, or `from (UTC)` | converted to the clock of the recording's `tz` |
#' | `start`, `end` | the start or the end of the recording |
#' | `NA` | missing: such a period is left out and named, and such an edit is refused |
#'
#' An empty time in a period is missing too, if other lines of that period have a clock time there.
#' Otherwise it is the start or the end of the recording. An edit that would pass midnight and last
#' over 12 hours needs its dates, since its times are more likely swapped. In a diary of nights,
#' head the dates `night of` if a bedtime after midnight stands under the date of the evening
#' before.
#'
#' @inheritParams av_cohort
#' @param out_dir String: the folder of an earlier run, whose edits from [av_view()] are then shown
#'   too. Or `NULL`.
#' @param ... Named arguments as for [av_cohort()], or for a tilt study as for [av_tilt()].
#' @param max_seconds Number: about how many seconds may be spent on opening a cohort's recordings,
#'   to find their clock starts and lengths. The others are taken to last 24 hours.
#' @return An object of class `av_plan`, which prints all of this. It is a list that holds:
#' * `study`: each recording's `patient` and `treatment`, and the sheet's other columns.
#' * `stretches`, which `as.data.frame()` gives too: a row for each edit and each stretch of a
#'   period, with its `recording`, `kind` and `name`, the times `from` and `to`, and the `hours`
#'   that lie within the recording.
#' * `problems`: sentences on the recordings that would fail, and on doubtful lines and covariates.
#' * `unused`: sentences on what would not be used.
#' @examples
#' sheet <- system.file("extdata", "cohort.csv", package = "avnode") # a simulated study
#' av_check(sheet, periods = data.frame(bedtime = "23:00", waking = "07:00", remark = "slept well"))
#' @export
av_check <- function(manifest, out_dir = NULL, ..., baseline = "baseline", covariates = NULL,
                     edits = NULL, periods = NULL, reports = TRUE, uncertainty = FALSE, seed = NULL,
                     treatment = NULL, min_hours = 12, min_span_hours = 20, max_seconds = 2) {
  if (!is.null(out_dir)) check_string(out_dir)
  check_flag(reports)
  check_flag(uncertainty)
  if (!is.null(seed)) check_seed(seed)
  check_number(min_hours, 0, unit = "h")
  check_number(min_span_hours, 0, unit = "h")
  check_number(max_seconds, 0, unit = "s")
  given <- list(...)
  for_cohort <- covariates %||% edits %||% periods %||% treatment
  if (is.null(for_cohort) && is_tilt_sheet(manifest, given[["encoding"]])) {
    check_dot_names(given, c(reading_options(), names(formals(av_tilt))))
    reading <- given[names(given) %in% setdiff(reading_options(), c("unit", "encoding"))]
    if (missing(baseline)) baseline <- NULL
    plan <- tilt_plan(manifest, reading, baseline, given[["unit"]], given[["encoding"]])
    return(with_stretches(plan, plan$recordings$patient, sprintf(
      "A tilt study of %s. The positions %s are compared with '%s'.",
      counted(length(unique(plan$study$patient)), "patient"),
      quoted_list(plan$protocol$position[-1]), plan$baseline
    )))
  }
  plan <- cohort_plan(
    manifest, out_dir, cohort_arguments(given)$reading, baseline, covariates, edits, periods,
    treatment, max(max_seconds, 1) * checksum_bytes_per_s
  )
  if (!is.null(out_dir)) check_study_folder(out_dir, "cohort", holds_checkpoints(out_dir))
  plan$recordings$extent <- survey_recordings(plan$recordings, max_seconds)
  plan <- with_stretches(plan, recording_labels(plan$study), design_sentences(plan))
  plan$problems <- c(covariate_cautions(plan$study, plan$covariates), plan$problems)
  plan
}

# The rough speed of tools::md5sum() on a local disk.
checksum_bytes_per_s <- 3e8

is_tilt_sheet <- function(manifest, encoding) {
  columns <- list(patient = NULL, position = NULL, treatment = NULL, file = NULL)
  sheet <- tryCatch(
    suppressMessages(read_sheet(manifest, columns, c("patient", "position"), encoding)),
    avnode_error = function(error) NULL
  )
  varies_within(sheet$position, sheet$patient) && all(sheet$treatment == "")
}

design_sentences <- function(plan) {
  pairs <- unique(plan$study[c("patient", "treatment")])
  n <- table(in_order(pairs$treatment))
  is_batch <- length(n) == 1
  n_patients <- length(unique(pairs$patient))
  patients <- paste(counted(nrow(plan$study), "recording"), "of", counted(n_patients, "patient"))
  n_crossing <- sum(table(pairs$patient) > 1)
  crossing <- sprintf("of whom %d had more than one treatment", n_crossing)
  covariates <- sub("^period$", "the order of the treatments", plan$covariates)
  n_added <- sum(plan$recordings$viewer_edits)
  compared <- c(
    sprintf("%s, %s.", patients, if (n_crossing == 0) "in parallel groups" else crossing),
    sprintf("Patients on each treatment: %s.", toString(sprintf("'%s' %d", names(n), n))),
    sprintf("The others are compared with '%s'.", plan$baseline),
    sprintf("Effects are adjusted for %s.", and_list(covariates))
  )
  c(
    if (is_batch) sprintf("A batch of %s. No treatments are compared.", patients) else compared,
    if (n_added > 0) sprintf("Of the edits, %d came from the viewer.", n_added)
  )
}

# Adds the `design`, a sentence on each recording as its `headings`, the `stretches`, the
# `problems`, and how many recordings were not opened.
with_stretches <- function(plan, labels, design) {
  labels <- make.unique(labels, " #")
  recordings <- plan$recordings
  placed <- Map(recording_stretches, recordings$edits, recordings$periods, recordings$extent)
  names(placed) <- labels
  problems <- lapply(placed, `[[`, "problems")
  about <- vapply(recordings$extent, extent_text, "")
  plan$design <- design
  plan$headings <- rlang::set_names(sprintf("%s (%s): %s", labels, recordings$file, about), labels)
  plan$stretches <- stack_named(lapply(placed, `[[`, "table"), "recording")
  plan$problems <- sprintf("%s: %s", rep(labels, lengths(problems)), unlist(problems))
  plan$n_unopened <- sum(startsWith(about, "not opened"))
  plan
}

extent_text <- function(extent) {
  is_open <- !is.na(extent$seconds)
  length <- if (is_open) format_duration(extent$seconds) else "not opened"
  start <- if (is_open || !is.na(extent$start$hour)) format_start(extent$start)
  if (is.null(extent$error)) toString(c(length, start)) else "cannot be read"
}

# One recording's edits and periods as a `table`, and sentences on its `problems`. Lines that cannot
# be placed stand as they were written.
recording_stretches <- function(edits, periods, extent) {
  start <- extent$start
  is_open <- !is.na(extent$seconds)
  span <- c(0, if (is_open) extent$seconds else 86400)
  if (is.null(periods) && !is.na(start$hour)) periods <- night_and_day
  problems <- sprintf("It would fail. %s", extent$error)
  rows <- function(kind, lines, place) {
    run <- tryCatch(
      collect_notes(place(lines, start, span)),
      avnode_error = function(error) list(notes = paste("It would fail.", plain_message(error)))
    )
    if (is_open) problems <<- c(problems, run$notes)
    found <- run[["value"]] %||% lines
    name <- as.character(found[[if (kind == "edit") "action" else "period"]])
    if (is.null(run[["value"]])) {
      return(data.frame(kind, name, lines[c("from", "to")], hours = NA_real_))
    }
    from <- pmax(found$from, 0)
    to <- pmin(found$to, span[2])
    is_inside <- kind == "edit" | to > from
    outside <- if (is_open && !identical(lines, night_and_day)) setdiff(name, name[is_inside])
    problems <<- c(problems, sprintf("The period '%s' lies outside the recording.", outside))
    times <- list2DF(lapply(list(from = from, to = to), format_moment, start))
    data.frame(kind, name, times, hours = pmax(to - from, 0) / 3600)[is_inside, ]
  }
  table <- stack_tables(list(
    if (identical(periods, "hourly")) {
      data.frame(kind = "period", name = "each hour", as.list(open_ends), hours = span[2] / 3600)
    } else if (!is.null(periods)) {
      rows("period", periods, place_periods)
    },
    if (!is.null(edits)) rows("edit", edits, place_edits)
  ))
  list(table = table, problems = problems)
}

#' @export
as.data.frame.av_plan <- function(x, ...) {
  warn_unused_dots(...)
  x$stretches
}

#' @export
print.av_plan <- function(x, ...) {
  cat("<Plan of a study> Nothing has been analysed or written.\n")
  print_sentences(x$design)
  cat("\n")
  table <- x$stretches
  lines <- if (nrow(table) > 0) {
    hours <- ifelse(is.na(table$hours) | table$hours == 0, "", format_duration(3600 * table$hours))
    is_moment <- table$to == table$from | table$to == ""
    times <- ifelse(is_moment, table$from, paste(table$from, "to", table$to))
    trimws(paste(" ", format(table$kind), format(table$name), format(times), hours), "right")
  }
  for (label in names(x$headings)) {
    own <- lines[table$recording == label]
    more <- length(own) - max_listed
    writeLines(c(
      x$headings[[label]], utils::head(own, max_listed),
      if (more > 0) sprintf("  and %d more, which as.data.frame() lists", more)
    ))
  }
  unopened <- one_line(
    "To answer quickly, %s not opened: their hours are for a length of 24 hours, and their own clock
    starts are unknown. A larger `max_seconds` opens more.",
    counted(x$n_unopened, "recording was", "recordings were")
  )
  sections <- list(Notes = c(x$unused, unopened[x$n_unopened > 0]), Problems = x$problems)
  for (name in names(sections)) {
    cat(sprintf("\n%s:%s\n", name, if (length(sections[[name]]) == 0) " none." else ""))
    print_sentences(sections[[name]], "* ")
  }
  invisible(x)
}
