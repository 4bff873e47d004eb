# Formats of other programs that are not plain tables.

is_polar_hrm <- function(lines) {
  any(tolower(trimws(utils::head(lines, 20))) == "[params]")
}

# The value of `Interval` by which Polar says that the data are RR intervals.
polar_rr_mode <- "238"

read_rr_polar <- function(lines, options, path, call) {
  lines <- tolower(trimws(lines))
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
  table <- structure(data.frame(HRData = sub("\\s.*", "", lines[in_data])), lines = which(in_data))
  start <- new_start(parse_clock_hour(setting("starttime")), as.Date(setting("date"), "%Y%m%d"))
  options <- utils::modifyList(options, list(
    kind = "intervals", unit = "ms", start = options$start %||% start
  ))
  read_rr_table(table, options, path, call)
}

# The output of WFDB's rdann: time, sample, symbol, subtype, channel, number and note.
rdann_pattern <- paste0(
  "^\\s*(\\[[^]]+\\]|[0-9]+:[0-9:.]+)\\s+([0-9]+)\\s+(\\S+)\\s+(-?[0-9]+)\\s+[0-9]+\\s+-?[0-9]+",
  "(?:\\s+(.*))?$"
)

is_rdann_text <- function(lines) {
  lines <- utils::head(lines[nzchar(trimws(lines))], 50)
  length(lines) > 0 && mean(grepl(rdann_pattern, lines, perl = TRUE)) > 0.6
}

read_rr_rdann <- function(lines, options, path, call) {
  rows <- grep("^\\s*[[0-9]", lines)
  field <- function(i) trimws(sub(rdann_pattern, paste0("\\", i), lines[rows], perl = TRUE))
  moments <- rdann_clock(field(1), rows, path, call)
  table <- structure(data.frame(time = field(1)), lines = rows)
  events <- data.frame(
    sample = as.numeric(field(2)), symbol = field(3), subtype = as.numeric(field(4)),
    note = field(5)
  )
  check_time_order(table, 1, which(diff(events$sample) < 0)[1] + 1, integer(), path, call)

  rate_hz <- diff(range(events$sample)) / diff(range(moments$seconds))
  if (isTRUE(abs(rate_hz - round(rate_hz)) < 0.2)) rate_hz <- round(rate_hz)
  # Over a few seconds the printed times give the rate only roughly.
  if (!is.finite(rate_hz) || isTRUE(abs(rate_hz / options$clock_hz - 1) < 0.01)) rate_hz <- NULL
  rate_hz <- check_clock(stated_resolution(rate_hz, options$clock_hz, path) %||% NA, call)
  inform_avnode("inferred", "Read {.file {path}} as rdann output, at {signif(rate_hz, 6)} Hz.")
  events$time <- events$sample / rate_hz
  clocked <- startsWith(field(1)[1], "[") && !is.null(moments$start)
  start <- if (clocked) shift_start(moments$start, -events$time[1])
  events <- structure(events, rate_hz = rate_hz)
  annotated_rr_series(events, events, options$start %||% start, path, call)
}

# In brackets stands the clock time, followed by the date or by the days since the start. Without
# them it is the time since the start, which has no hours until it needs them.
rdann_clock <- function(text, lines, path, call) {
  counted <- grepl("^\\[\\S+ +[0-9]+\\]$", text)
  days <- as.numeric(ifelse(counted, sub(".* ([0-9]+)\\]", "\\1", text), 0))
  text[counted] <- sub(" +[0-9]+\\]", "]", text[counted])
  text <- sub("^\\[(\\S+) +(\\S+)\\]$", "\\2 \\1", text)
  # A date keeps a time just after midnight from being taken for time since the start.
  undated <- startsWith(text, "[")
  first <- as.Date("2000-01-01")
  if (any(counted)) {
    text[undated] <- paste(first + days[undated], gsub("[][ ]", "", text[undated]))
  }
  moments <- table_clock(structure(data.frame(time = text), lines = lines), 1, path, call)
  if (any(counted)) moments$start$date <- as.Date(NA)
  moments
}
