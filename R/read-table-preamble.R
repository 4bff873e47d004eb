# What the lines above a table say about it: its sampling rate, its start and its columns.

rate_keys <- "sampl|abtast|messrate|chantillon|muestreo|campion|amostr|^\\W*(fs|sr|rate|freq)"

# Empatica's files begin with their start, beside the column's name or above their rate. Returns the
# `cells` without these, and the `preamble` that they amount to.
without_bare_preamble <- function(cells) {
  is_moment <- function(text) grepl("^[1-3][0-9]{9}([.,][0-9]*)?$|^[0-9-]{10}[ T][0-9:.]+$", text)
  # A longer value than this is a timestamp of some other form.
  is_plain <- function(text) is_value_text(text) & !is_moment(text) & nchar(text) <= 12
  if (nrow(cells) < 4 || !is_moment(cells[1, 1]) || !all(is_plain(cells[2:4, 1]))) {
    return(list(cells = cells))
  }
  preamble <- paste("start:", cells[1, 1])
  if (any(is_wordy(cells[1, ]))) {
    cells[1, 1] <- "time (s)"
    return(list(cells = cells, preamble = preamble))
  }
  # A rate of three digits could also be the first of a list of whole RR intervals.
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

# LabChart writes its preamble again above each block of a recording.
check_one_recording <- function(text, first_line, table) {
  is_labchart <- any(startsWith(table_source(table)$preamble, "ChannelTitle="))
  titles <- if (is_labchart) first_line - 1 + which(startsWith(text_lines(text), "ChannelTitle="))
  later <- as.integer(titles[titles > table_lines(table)[1]])
  if (length(later) > 0) {
    abort_table(table, "format", c(
      "{.file {path}} holds several blocks; the second is at line {later[1]}.",
      i = "In LabChart, select one block and export that."
    ))
  }
}

# One setting in each string, in lower case.
preamble_entries <- function(table) {
  lines <- as.character(table_source(table)$preamble)
  is_json <- grepl("\": ", lines, fixed = TRUE)
  entries <- c(lines[!is_json], unlist(strsplit(lines[is_json], "[,{] *\"")))
  fold_case(gsub("\"", "", entries, fixed = TRUE))
}

# The words of a line such as "unit: ms" that applies to `column`, or "". There is a line for each
# column, or one for the RR intervals. Counting by "index" is counting samples.
preamble_unit <- function(table, column) {
  key <- "^\\W*(?:rr\\W?_?)?(?:units?|einheit|enhet|unit\u00e9)\\h*[:=,;\t]\\W*(\\w.*)"
  units <- c(stats::na.omit(c(captured(key, preamble_entries(table)))))
  unit <- if (length(units) == ncol(table)) {
    units[column]
  } else if (length(units) == 1 && column_look(table[[column]]) != "time") {
    units
  }
  sub(" ind(ex|ices) ", " samples ", name_words(unit %||% ""))
}

# A frequency without a name that is no higher than this may be that of the mains.
max_mains_hz <- 60

# The sampling rate in Hz, or NULL if none is stated, or several.
stated_rate <- function(table) {
  entries <- preamble_entries(table)
  other <- "filt|notch|pass|mains|power|line |cut|band|heart|pulse|resp|acc|gyr|bpm|interpol"
  entries <- entries[!grepl(other, entries)]
  values <- function(before, after, text = entries) {
    found <- captured(paste0(before, "([0-9]+(?:[.,][0-9]+)?(?:e-?[0-9]+)?)", after), text)
    as.numeric(chartr(",", ".", found[!is.na(found)]))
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
  if (length(rates) == 0) rates <- Filter(\(hz) hz > max_mains_hz, values("^[^0-9]*", hertz))
  rates <- unique(signif(rates[is.finite(rates) & rates > 0], 9))
  if (length(rates) == 1) rates
}

# The clock start, or NULL if none is stated, or several.
stated_start <- function(table) {
  tz <- table_source(table)$tz
  entries <- preamble_entries(table)
  serial <- captured("^exceldatetime=\\W*([0-9]+(?:[.,][0-9]+)?(?:e[+0-9]+)?)", entries)
  if (!all(is.na(serial))) {
    return(serial_times(rep(parse_numbers(serial[!is.na(serial)][1]), 2), table)$start)
  }
  other <- paste0(
    "birth|born|geb[ou]r|naiss|nacim|nascita|dob|export|print|report|generat|modif|saved|",
    "analy|\\bend|stop|finish|durat|dauer|length|elapsed|total"
  )
  entries <- entries[!grepl(other, sub("[0-9].*", "", entries))]
  # "am/pm" is a heading, and "am" before a date is German for "on".
  entries <- gsub(paste0("am\\W?pm|\\bam (?=", date_pattern, ")"), "", entries, perl = TRUE)
  part <- function(pattern) captured(paste0("(", pattern, ")"), entries)[, 1]
  date <- part(date_pattern)
  time <- part(paste0(
    "(?<![0-9:+])[0-9]{1,2}(?::[0-9]{1,2}(?::[0-9]{1,2}(?:[.][0-9]+)?)?(?![0-9:])|",
    "(?:[.][0-9]{2})?(?= ?(?:", meridiem_pattern, ")))"
  ))
  named <- grepl("start|begin|^\\W*(time|timestamp|zeit|uhrzeit)\\W*([0-9]|[ap].?m)", entries)
  timed <- which(!is.na(time) & (named | !is.na(date)))
  if (any(named[timed])) timed <- timed[named[timed]]
  if (length(unique(time[timed])) != 1) {
    epoch <- as.numeric(part("(?<![0-9.])[1-3][0-9]{9}(?:[0-9]{3})?(?:[.][0-9]+)?(?![0-9])")[named])
    return(if (sum(!is.na(epoch)) == 1) epoch_times(epoch[!is.na(epoch)], tz)$start)
  }
  # The date, a.m. or p.m., and the zone stand beside the time or on lines of their own.
  own <- function(found, lines) stats::na.omit(c(found[timed[1]], found[lines], ""))[1]
  alone <- grepl(paste0("^\\W*(?:", meridiem_pattern, ")\\W*$"), entries, perl = TRUE)
  zone <- part(stated_zone_pattern())
  clock <- parse_clock(paste(
    time[timed[1]], own(part(meridiem_pattern), alone), own(zone, grepl("time.?zone", entries))
  ))
  days <- date_readings(own(date, grepl("date|datum", entries)))
  if (isTRUE(clock$seconds < 86400)) {
    day <- if (length(days) == 1) days[[1]] else NA_real_
    written_clock_start(day, clock$seconds, clock$offset, tz)
  }
}

# The name of a time zone, or an offset. A minus counts only where it cannot be part of a date.
stated_zone_pattern <- function() {
  sprintf(paste0(
    "(?<![a-z])(?:%s)(?: ?[-+][0-9:]+|(?![a-z]))(?<![^0-9]z)|[+][0-9]{2}:?[0-9]{2}\\b|",
    "(?:(?<=:[0-9]{2}:[0-9]{2})|(?<=[.][0-9]{3}))-[01][0-9]:?[0-9]{2}(?![0-9:])| -[01][0-9]{3}\\b"
  ), paste(names(zone_hours), collapse = "|"))
}
