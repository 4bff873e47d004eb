# The times in a tilt sheet, turned into seconds from the start of each file.

position_limits_s <- c(30, 7200)

# Adds `from` and `to` to the `rows` of read_tilt_manifest(). `files` has, for each row, its
# recording's `seconds` and clock `hour`; rows whose file could not be read have NA `seconds`.
place_tilt_times <- function(rows, files, unit, call) {
  units <- attr(rows, "units")
  cells <- lapply(c(start = "start", end = "end"), function(name) {
    parse_tilt_times(rows[[name]], c(units[[name]], unlist(units), intersect(unit, c("s", "min"))))
  })
  abort_tilt_problems(unreadable_time_problems(rows, cells), call)
  file <- paste(rows$patient, rows$path)
  bare_s <- bare_unit(cells, file, call)
  colon <- colon_kinds(cells, file, unit)
  needs_clock <- colon %in% "clock" & is.na(files$hour) & !is.na(files$seconds)
  abort_tilt_problems(located_problems(rbind(ifelse(
    needs_clock & !duplicated(file),
    sprintf(
      "'%s' does not say when it starts; add a column 'clock', or use unit = \"elapsed\" if the %s",
      rows$file, "times count from its start"
    ), NA
  )), rows), call)
  seconds <- lapply(cells, function(cell) {
    # A position may begin a little before its recording, and the test may cross midnight.
    on_clock <- (cell$value - 3600 * files$hour + 3600) %% 86400 - 3600
    value <- ifelse(cell$kind == "bare", cell$value * bare_s, cell$value)
    value <- ifelse(cell$kind == "short" & colon %in% "minutes", value / 60, value)
    ifelse(cell$kind %in% colon_forms & colon %in% "clock", on_clock, value)
  })
  rows$from <- replace(seconds$start, rows$start == "", 0)
  following <- stats::ave(rows$from, file, FUN = next_start)
  rows$to <- ifelse(rows$end == "", pmin(following, files$seconds), seconds$end)
  abort_tilt_problems(span_problems(rows, files$seconds, following), call, if ("clock" %in% colon) {
    'Times were read as clock times. If they count from the start, use {.code unit = "elapsed"}.'
  })
  rows$from <- pmax(rows$from, 0)
  rows$to <- pmin(rows$to, files$seconds)
  rows
}

colon_forms <- c("short", "long", "dated")

# The `kind` and `value` of each cell. A number with a unit is "seconds", and one without "bare".
# Times with colons are in s since 0:00: "short" has two fields, and "dated" a date, AM or PM.
parse_tilt_times <- function(text, units) {
  number <- vapply(sub(" ?[A-Za-z]+$", "", text), parse_numbers, 0, USE.NAMES = FALSE)
  unit <- vapply(text, function(cell) {
    stated <- if (grepl("[A-Za-z]$", cell)) stated_unit(list(x = tolower(cell)), 1) %||% "unknown"
    c(stated, units, "none")[1]
  }, "", USE.NAMES = FALSE)
  value <- number * unname(c(seconds_per_unit, none = 1)[unit])
  kind <- ifelse(unit == "none", "bare", "seconds")
  fields <- regmatches(toupper(text), regexec(clock_pattern, toupper(text), perl = TRUE))
  for (i in which(lengths(fields) > 0)) {
    part <- fields[[i]][-1]
    hms <- as.numeric(paste0("0", part[2:4]))
    if (nzchar(part[6])) hms[1] <- hms[1] %% 12 + 12 * (part[6] == "PM")
    fraction <- as.numeric(paste0("0.", part[5], "0")) * if (nzchar(part[4])) 1 else 60
    value[i] <- if (all(hms[-1] < 60)) sum(hms * c(3600, 60, 1)) + fraction else NA
    kind[i] <- if (any(nzchar(part[c(1, 6)]))) "dated" else colon_forms[1 + nzchar(part[4])]
  }
  kind[!is.finite(value) | value < 0] <- "unreadable"
  data.frame(kind = replace(kind, text == "", "blank"), value)
}

unreadable_time_problems <- function(rows, cells) {
  file <- paste(rows$patient, rows$path)
  unreadable <- function(name) {
    text <- sprintf("%s '%s' is not like 13:05, 5 min or 300 s", name, rows[[name]])
    ifelse(cells[[name]]$kind == "unreadable", text, NA)
  }
  located_problems(rbind(
    unreadable("start"), unreadable("end"),
    ifelse(rows$start == "" & file %in% file[duplicated(file)], "the start is missing", NA)
  ), rows)
}

# The next later start in the same file; Inf for the last.
next_start <- function(start) {
  vapply(start, function(own) min(start[which(start > own)], Inf), 0)
}

# The median length of the positions whose cells are of `kinds`, in the cells' own unit.
typical_length <- function(cells, file, kinds) {
  value <- lapply(cells, function(cell) replace(cell$value, !cell$kind %in% kinds, NA))
  end <- ifelse(is.na(value$end), stats::ave(value$start, file, FUN = next_start), value$end)
  lengths <- end - ifelse(cells$start$kind == "blank", 0, value$start)
  stats::median(lengths[is.finite(lengths) & lengths > 0])
}

# Seconds in the unit of bare numbers, where only one unit gives positions a possible length.
bare_unit <- function(cells, file, call) {
  times <- do.call(rbind, cells)
  if (!any(times$kind == "bare" & times$value > 0)) {
    return(1)
  }
  typical <- typical_length(cells, file, "bare")
  in_minutes <- isTRUE(typical < position_limits_s[1])
  if (!in_minutes && !isTRUE(typical > position_limits_s[2] / 60)) {
    abort_avnode("manifest", c(
      "The manifest's times could be seconds or minutes.",
      i = 'Say which with {.code unit = "s"} or {.code unit = "min"}, or head the column
        {.field start (min)}.'
    ), call = call)
  }
  inform_avnode("inferred", "Read the manifest's times as {if (in_minutes) 'minutes' else 'seconds'}
    from the start of each recording.")
  if (in_minutes) 60 else 1
}

# For each row, whether its times with colons are on the "clock", "elapsed" as h:mm or h:mm:ss, or
# elapsed "minutes" and seconds; NA if it has none.
colon_kinds <- function(cells, file, unit) {
  has_colon <- cells$start$kind %in% colon_forms | cells$end$kind %in% colon_forms
  if (!any(has_colon) || identical(unit, "clock")) {
    return(ifelse(has_colon, "clock", NA))
  }
  times <- do.call(rbind, cells)
  hours <- times$value[times$kind %in% colon_forms] / 3600
  over_midnight <- any(hours > 22) && any(hours < 2) && !any(hours > 4 & hours < 20)
  too_long <- isTRUE(typical_length(cells, file, "short") > position_limits_s[2])
  as_minutes <- too_long && !over_midnight
  dated <- any(times$kind == "dated")
  from_zero <- any(hours == 0) && max(hours) < 12
  elapsed <- !is.null(unit) || (!dated && (as_minutes || from_zero))
  kind <- if (!elapsed) "clock" else if (as_minutes) "minutes" else "elapsed"
  if (is.null(unit) && elapsed) {
    inform_avnode("inferred", "Read the manifest's times as
      {if (as_minutes) 'minutes:seconds' else 'hours:minutes'} from the start of each recording.")
  }
  ifelse(has_colon, kind, NA)
}

span_problems <- function(rows, seconds, following) {
  length <- rows$to - rows$from
  recorded <- pmin(rows$to, seconds) - pmax(rows$from, 0)
  possible <- length >= position_limits_s[1] & length <= position_limits_s[2]
  outside <- rows$from >= seconds | (possible & recorded < pmax(length / 2, position_limits_s[1]))
  problem <- function(wrong, text) ifelse(wrong %in% TRUE, text, NA)
  located_problems(rbind(
    problem(outside, sprintf(
      "'%s' starts at %s, and most of it lies outside '%s', which lasts %s",
      rows$position, paste(signif(rows$from / 60, 3), "min"), rows$file, format_duration(seconds)
    )),
    problem(!outside & length <= 0, sprintf("'%s' does not end after it starts", rows$position)),
    problem(!outside & length > 0 & !possible, sprintf(
      "'%s' lasts %s, and a position must last from 30 s to 2 h",
      rows$position, format_duration(length)
    )),
    problem(
      rows$to > following + 1e-6 | duplicated(rows[c("patient", "path", "from")]) & !is.na(length),
      sprintf("'%s' overlaps another position", rows$position)
    )
  ), rows)
}
