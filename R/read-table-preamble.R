# What the lines above a table say about it: its sampling rate, its start and its columns.

rate_keys <- "sampl|abtast|messrate|chantillon|muestreo|campion|amostr|^\\W*(fs|sr|rate|freq)"

# Empatica's files begin with their start, beside the column's name or above their rate. Returns the
# `cells` without these, and the `preamble` that they amount to.
without_bare_preamble <- function(cells) {
  is_moment <- function(text) grepl("^[1-3][0-9]{9}([.,][0-9]*)?$|^[0-9-]{10}[ T][0-9:.]+$", text)
  if (nrow(cells) < 4 || !is_moment(cells[1, 1]) || !all(is_value_text(cells[2:4, 1])) ||
    any(is_moment(cells[2:4, 1]) | nchar(cells[2:4, 1]) > 12)) {
    return(list(cells = cells))
  }
  preamble <- paste("start:", cells[1, 1])
  if (any(is_wordy(cells[1, ]))) {
    cells[1, 1] <- "time (s)"
    return(list(cells = cells, preamble = preamble))
  }
  has_rate <- grepl("^(1|4|32|64|[0-9]{3})[.]0{6}$", cells[2, 1]) &&
    (nchar(cells[2, 1]) < 10 || !all(grepl("[.]0{6}$", cells[3:4, 1])))
  list(
    cells = cells[-seq_len(1 + has_rate), , drop = FALSE],
    preamble = c(preamble, if (has_rate) paste("sampling rate:", cells[2, 1]))
  )
}

# The names of `n` columns from LabChart's or OpenSignals' preamble, or NULL.
preamble_names <- function(preamble, n) {
  titles <- grep("^ChannelTitle=", preamble, value = TRUE)
  if (length(titles) > 0) {
    names <- strsplit(trimws(titles[1]), "[\t;,]")[[1]][-1]
    return(c(rep("time", max(0, min(2, n - length(names)))), names))
  }
  # One list for each device.
  lists <- function(key) {
    found <- regmatches(preamble, gregexpr(sprintf('"%s": *\\[[^]]*', key), preamble))
    lapply(strsplit(sub(".*\\[", "", unlist(found)), ","), function(x) gsub('^ *"|" *$', "", x))
  }
  columns <- lists("column")
  sensors <- lists("sensor")
  if (length(columns) == 0 || length(columns) != length(sensors)) {
    return(NULL)
  }
  # The sensors' columns come last.
  unlist(Map(function(names, sensors) {
    c(utils::head(names, max(0, length(names) - length(sensors))), sensors)
  }, columns, sensors))
}

check_one_block <- function(lines, path, call) {
  blocks <- which(startsWith(lines, "ChannelTitle="))
  if (length(blocks) > 1) {
    abort_avnode("format", c(
      "{.file {path}} holds {length(blocks)} blocks; the second is at line {blocks[2]}.",
      i = "In LabChart, select one block and export that."
    ), call = call)
  }
}

# One setting in each string, in lower case.
preamble_entries <- function(table) {
  lines <- attr(table, "preamble") %||% character()
  is_json <- grepl("\": ", lines, fixed = TRUE)
  entries <- c(lines[!is_json], unlist(strsplit(lines[is_json], "[,{] *\"")))
  tolower(gsub("\"", "", entries, fixed = TRUE))
}

# The sampling rate in Hz, or NULL if none is stated, or several.
stated_rate <- function(table) {
  entries <- preamble_entries(table)
  other <- "filt|notch|pass|mains|power|line |cut|band|heart|pulse|resp|acc|gyr|bpm|interpol"
  entries <- entries[!grepl(other, entries)]
  number <- "([0-9]+(?:[.,][0-9]+)?(?:e-?[0-9]+)?)"
  values <- function(before, after, text = entries) {
    found <- regmatches(text, regexec(paste0(before, number, after), text, perl = TRUE))
    found <- Filter(length, found)
    as.numeric(chartr(",", ".", vapply(found, `[`, "", 2)))
  }
  period <- "^\\W*(?:interval=|sampl\\w*[ _]?(?:interval|period))"
  is_period <- grepl(period, entries, perl = TRUE)
  keyed <- entries[grepl(rate_keys, entries) & grepl("rate|freq|fr\u00e9q|fs|sr|hz", entries) &
    !is_period]
  kilo <- grepl("khz", keyed)
  rates <- c(
    values("^[^0-9]*[^0-9a-z]", "(?![0-9:/])", keyed[!kilo]),
    1000 * values("^[^0-9]*", "", keyed[kilo]),
    1 / values(paste0(period, "[^0-9]*"), " ?s"), 1000 / values(paste0(period, "[^0-9]*"), " ?ms"),
    1000 / values("^", " ?msec/sample")
  )
  # Apple Watch names the rate in the language of the phone.
  hertz <- " ?(?:hz|hertz|\u8d6b|\u30d8\u30eb\u30c4|\u0433\u0446|hercios)"
  if (length(rates) == 0) rates <- Filter(\(hz) hz > 60, values("^[^0-9]*", hertz))
  rates <- unique(signif(rates[is.finite(rates) & rates > 0], 9))
  if (length(rates) == 1) rates
}

# The clock start, or NULL if none is stated, or several.
stated_start <- function(table, tz) {
  entries <- preamble_entries(table)
  serial <- grep("^exceldatetime=\\W*[0-9]", entries, value = TRUE)[1]
  days <- parse_numbers(sub("^[^0-9]*([0-9]+([.,][0-9]+)?(e[+0-9]+)?).*", "\\1", serial))
  if (!is.na(days)) {
    return(serial_times(c(days, days))$start)
  }
  other <- paste0(
    "birth|born|geb[ou]r|naiss|nacim|nascita|dob|export|print|report|generat|modif|saved|",
    "analy|\\bend|stop|finish|durat|dauer|length|elapsed|total"
  )
  entries <- entries[!grepl(other, sub("[0-9].*", "", entries))]
  part <- function(pattern) {
    found <- regexpr(pattern, entries, perl = TRUE)
    substring(entries, found, found + attr(found, "match.length") - 1)
  }
  date <- part("[0-9]{1,4}([-/.])[0-9]{1,2}\\1[0-9]{1,4}|[0-9]{1,2} [a-z]{3,9} [0-9]{4}")
  time <- part("(?<![0-9:+])[0-9]{1,2}:[0-9]{1,2}(:[0-9]{1,2}([.][0-9]+)?)?(?![0-9:])( ?[ap]m)?")
  epoch <- part("(?<![0-9.])[1-3][0-9]{9}([0-9]{3})?([.][0-9]+)?(?![0-9])")
  named <- grepl("start|begin|^\\W*(time|timestamp|zeit|uhrzeit)\\W*[0-9]", entries)
  timed <- which(nzchar(time) & (named | nzchar(date)))
  if (any(named[timed])) timed <- timed[named[timed]]
  if (length(unique(time[timed])) != 1) {
    epoch <- as.numeric(epoch[named & nzchar(epoch)])
    return(if (length(epoch) == 1) epoch_times(epoch, tz)$start)
  }
  dates <- c(date[timed[1]], date[grepl("date|datum", entries)])
  written_start(dates[nzchar(dates)][1], time[timed[1]])
}

written_start <- function(date, time) {
  hour <- parse_clock_hour(sub(" ?[ap]m$", "", time))
  if (grepl("m$", time)) hour <- hour %% 12 + 12 * endsWith(time, "pm")
  days <- if (!is.na(date)) parse_days(c(with_numeric_months(cbind(date))))
  if (!is.na(hour)) new_start(hour, as.Date(days %||% NA_real_, origin = "1970-01-01"))
}
