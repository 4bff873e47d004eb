# Formats of other programs that are not plain tables.

is_polar_hrm <- function(lines) {
  any(fold_case(trimws(utils::head(lines, 20))) == "[params]")
}

# The value of `Interval` by which Polar says that the data are RR intervals.
polar_rr_mode <- "238"

read_rr_polar <- function(lines, options, path, call) {
  lines <- fold_case(trimws(lines))
  setting <- function(name) {
    sub(".*= *", "", grep(paste0("^", name, " *="), lines, value = TRUE)[1])
  }
  heading <- startsWith(lines, "[")
  in_data <- c("", lines[heading])[cumsum(heading) + 1] == "[hrdata]" & !heading & nzchar(lines)
  if (!identical(setting("interval"), polar_rr_mode) || !any(in_data)) {
    abort_avnode("format", c(
      "{.file {path}} holds no RR intervals; Polar files often hold averaged heart rates.",
      i = "Record in R-R mode, which writes {.code Interval={polar_rr_mode}}."
    ), call = call)
  }
  values <- list(sub("\\s.*", "", lines[in_data]))
  table <- new_table(values, "HRData", which(in_data), list(path = path, call = call))
  start <- new_start(parse_clock_hour(setting("starttime")), as.Date(setting("date"), "%Y%m%d"))
  options[c("kind", "unit", "start")] <- list("intervals", "ms", options$start %||% start)
  read_rr_table(table, options)
}

# The output of WFDB's rdann: time, sample, symbol, subtype, channel, number and note.
rdann_pattern <- paste0(
  "^\\s*(\\[[^]]+\\]|[0-9]+:[0-9:.]+)\\s+([0-9]+)\\s+(\\S+)\\s+(-?[0-9]+)\\s+[0-9]+\\s+-?[0-9]+",
  "(?:\\s+(.*))?$"
)

# Over this share of the first lines must match. The rest may be headings, or notes with breaks.
rdann_probe <- c(lines = 50, share = 0.6)
# The printed times give the rate only roughly, the more so over a few seconds. It is taken to be
# whole if it is within so many Hz of that, and to be `clock_hz` if within this share of it.
rdann_rate_error <- c(hz = 0.2, share = 0.01)

is_rdann_text <- function(lines) {
  lines <- grep("\\S", utils::head(lines, n_probe_lines), value = TRUE)
  matches <- grepl(rdann_pattern, utils::head(lines, rdann_probe[["lines"]]), perl = TRUE)
  isTRUE(mean(matches) > rdann_probe[["share"]])
}

read_rr_rdann <- function(lines, options, path, call) {
  rows <- grep("^\\s*[[0-9]", lines)
  fields <- captured(rdann_pattern, lines[rows])
  field <- function(i) trimws(fields[, i])
  table <- new_table(list(lines[rows]), "time", rows, list(path = path, call = call))
  check_all_timed(table, 1, fields[, 1])
  table$time <- field(1)
  moments <- rdann_clock(table)
  events <- data.frame(
    sample = as.numeric(field(2)), symbol = field(3), subtype = as.numeric(field(4)),
    note = field(5)
  )
  check_time_order(table, 1, which(diff(events$sample) < 0) + 1)

  rate_hz <- diff(range(events$sample)) / diff(range(moments$seconds))
  if (isTRUE(abs(rate_hz - round(rate_hz)) < rdann_rate_error[["hz"]])) rate_hz <- round(rate_hz)
  is_given <- isTRUE(abs(rate_hz / options$clock_hz - 1) < rdann_rate_error[["share"]])
  if (!is.finite(rate_hz) || is_given) rate_hz <- NULL
  rate_hz <- check_clock(stated_resolution(rate_hz, options$clock_hz, path) %||% NA, call)
  inform_avnode("inferred", "Read {.file {path}} as rdann output, at {signif(rate_hz, 6)} Hz.")
  events$time <- events$sample / rate_hz
  start <- if (!is.null(moments$start)) shift_start(moments$start, -events$time[1])
  events <- structure(events, rate_hz = rate_hz)
  annotated_rr_series(events, events, options$start %||% start, path, call)
}

# In brackets stands the clock time, followed by the date or by the days since the start. Without
# them it is the time since the start, which has no hours until it needs them.
rdann_clock <- function(table) {
  if (!startsWith(table$time[1], "[")) {
    return(table_clock(stats::setNames(table, "elapsed"), 1))
  }
  days <- as.numeric(captured("^\\[\\S+ +([0-9]+)\\]$", table$time))
  table$time <- sub(" +[0-9]+\\]$", "]", table$time)
  moments <- table_clock(stats::setNames(table, "clock"), 1)
  # The count of days also shows midnights that passed in a pause.
  if (!all(is.na(days))) {
    wall <- parse_clock(table$time)$seconds + 86400 * replace(days, is.na(days), 0)
    moments$seconds <- wall - wall[1]
  }
  moments
}
