# The numbers in a table's columns, and their units.

# A rule holds for a table if it holds for nine rows in ten. The rest are gaps and glitches.
mostly <- function(x) {
  isTRUE(mean(x, na.rm = TRUE) > 0.9)
}

# The stricter share, for a rule that other kinds of values could often meet too.
nearly_all <- 0.95

# Fewer rows than this can show any pattern by chance.
min_judged_rows <- 20

# `f` of each string, worked out once for each distinct one.
by_distinct <- function(text, f) {
  distinct <- unique(text)
  f(distinct)[match(text, distinct)]
}

is_missing_text <- function(text) {
  if (is.numeric(text)) {
    return(is.na(text))
  }
  pattern <- "^(?:|[Nn](?:[Aa][Nn]?|/[Aa]|ull|ULL|one|ONE)|#N/A|#n/a|--?|[.]|\\[\\]|[(][)])$"
  grepl(pattern, text, perl = TRUE)
}

# The first `n` cells that are not missing.
first_values <- function(text, n) {
  top <- text[seq_len(min(n, length(text)))]
  if (!any(is_missing_text(top))) {
    return(top)
  }
  top <- utils::head(text, n_sample_rows)
  utils::head(top[!is_missing_text(top)], n)
}

is_numeric_column <- function(text) {
  isTRUE(mean(is.na(parse_numbers(first_values(text, n_probe_lines)))) < 0.5)
}

# The steps between a column's first numbers; none if there are too few to tell.
first_steps <- function(text) {
  values <- parse_numbers(first_values(text, n_pattern_rows))
  if (sum(!is.na(values)) > 2) diff(values[!is.na(values)]) else numeric()
}

# A point or comma groups thousands if the other mark follows it, if it is repeated, or if
# are_thousands() says so. Else it marks decimals.
parse_numbers <- function(text) {
  if (is.numeric(text)) {
    return(text)
  }
  values <- plain_numbers(text)
  pointed <- grepl(".", text, fixed = TRUE)
  if (!anyNA(values) && (all(pointed) || !any(pointed) || any(values < 1 & pointed))) {
    return(values)
  }
  text <- sub("\u2212", "-", sub(" ?(m?s|Hz)$", "", text))
  text <- gsub("(?<=[0-9])[ '](?=[0-9]{3})", "", text, perl = TRUE)
  grouped <- grepl("^[1-9][0-9]{0,2}([.,][0-9]{3})+$", text)
  if (any(grouped) && are_thousands(text, grouped)) text[grouped] <- gsub("[.,]", "", text[grouped])
  text <- gsub(",(?=.*[.])|[.](?=.*,)", "", text, perl = TRUE)
  repeated <- grepl("^[0-9]{1,3}([.,][0-9]{3}){2,}$", text)
  text[repeated] <- gsub("[.,]", "", text[repeated])
  plain_numbers(sub(",", ".", text, fixed = TRUE))
}

# Whether the `grouped` values, such as "1,023", are RR intervals of 1 to 9 s among others in ms.
are_thousands <- function(text, grouped) {
  others <- suppressWarnings(as.numeric(text[grepl("^[0-9]{1,3}([.,][0-9]{1,2})?$", text)]))
  isTRUE(stats::median(others, na.rm = TRUE) >= min_interval_ms) &&
    stats::median(as.numeric(sub("[.,].*", "", text[grouped]))) < 10 && !any(grepl("^0[.,]", text))
}

# The largest numbers in a recording are ns since 1970.
max_number <- 1e20

plain_numbers <- function(text) {
  values <- suppressWarnings(as.numeric(text))
  replace(values, which(abs(values) > max_number), NA)
}

# A column's numbers, NA where a cell is missing. Any other text is an error that names its line.
table_numbers <- function(table, column, allow_empty = FALSE) {
  text <- table[[column]]
  if (is.numeric(text)) {
    return(text)
  }
  values <- parse_numbers(text)
  unknown <- which(!is.finite(values))
  bad <- unknown[!is_missing_text(text[unknown])]
  if (length(bad) > 0) abort_cell(table, column, bad[1], "where a number should be")
  if (length(unknown) == length(values) && !allow_empty) {
    abort_table(table, "format", "There are no numbers in {column_in_file(table, column)}.")
  }
  replace(values, unknown, NA)
}

# The unit that a column's name, the text after its values or the preamble states; NULL if none.
stated_unit <- function(table, column) {
  name <- name_words(names(table)[column])
  # "24 h" and "5 min" tell how long the recording is.
  words <- paste0(
    gsub(" [0-9]+ (h|min|hours?|minutes?) ", " ", name),
    sub("^[^a-zA-Z]*", "", table[[column]][1]), " "
  )
  units <- c(
    "1/1024 s" = "1 1024(th)?|1024ths?", ms = "ms|msecs?|millis|milli ?se[ck](ond|unde)?[sn]?|rrms",
    us = "us|usecs?|micros|micro ?seconds?", ns = "ns|nsecs?|nanos|nano ?seconds?",
    s = "s|se[ck]s?|seconds?|sekunden", min = "min|minutes?", h = "h|hours?",
    samples = "samples?|ticks?|frames?", bpm = "bpm|hr|heart ?rate|pulse"
  )
  # A pulse interval is no pulse.
  if (has_word(name, interval_words)) units[["bpm"]] <- "bpm"
  named_in <- function(words) names(units)[vapply(paste0(" (", units, ") "), grepl, NA, words)]
  found <- named_in(words)
  if (length(found) == 0) found <- named_in(preamble_unit(table, column))
  if (length(found) > 0) found[1]
}

# Samples, flags or intervals ----------------------------------------------------------------------

# A heart rate of 300 bpm. Shorter values among a column's are few, if it holds RR intervals.
min_usual_rr_ms <- 200

# Whether nearly all `values` could be RR intervals, in ms or else in s.
are_intervals <- function(values) {
  within <- function(ms) {
    mean(!is.na(ms) & ms >= min_usual_rr_ms & ms <= max_interval_ms) >= nearly_all
  }
  length(values) > 0 && (within(values) || (within(1000 * values) && any(values != round(values))))
}

# Beats in an ECG are at least this many samples apart: 200 bpm at 50 Hz.
min_beat_samples <- 15
# Beats come steadily, so that steps of a usual length cover this share of a signal.
min_steady_share <- 0.6
# Flags on bad rows come in clusters: at least this `share` of their steps are under the usual one
# by this `factor`.
flag_cluster <- c(share = 0.05, factor = 3)

# A row for each sample, with 1 at each beat and 0 or nothing between.
is_peak_flags <- function(text) {
  text <- utils::head(text, n_sample_rows)
  levels <- unique(text)
  if (length(levels) > 3 || !all(grepl("^([01]([.,]0*)?|true|false|)$", fold_case(levels)))) {
    return(FALSE)
  }
  apart <- diff(flagged_rows(text))
  usual <- stats::median(apart)
  clustered <- mean(apart < usual / flag_cluster[["factor"]]) >= flag_cluster[["share"]]
  steady <- sum(apart[apart < gap_steps * usual]) > min_steady_share * length(text)
  length(apart) >= 2 && usual >= min_beat_samples && !clustered && steady
}

# A flag may last several samples.
flagged_rows <- function(text) {
  up <- startsWith(text, "1") | startsWith(text, "T") | startsWith(text, "t")
  which(up & !c(FALSE, up[-length(up)]))
}

# A QRS complex fits in this many samples, once the ECG is averaged down to about 100 Hz.
qrs_samples <- 25
# The rate is unknown, so each of these numbers of samples is averaged in turn: up to about 1 kHz.
averaged_samples <- c(1, 2, 4, 8)
# Three beats take this many averaged samples.
min_spike_samples <- 12 * qrs_samples
# The `tops` of the spikes are this quantile of the deviation from the baseline. They are QRS
# complexes at `clear` times the usual deviation. Short runs of tachycardia make lower spikes in an
# RR series, so `low` ones count only if there are `many`, and these cover a `steady` share of it.
# A spike that takes several samples to rise makes successive `slopes` correlate.
qrs_spike_limits <- list(tops = 0.99, clear = 18, low = 8, many = 25, steady = 0.8, slopes = 0.1)

# An ECG has narrow spikes that take several samples to rise and fall, and that recur steadily. The
# outliers of an RR series last one beat, or come at random.
has_qrs_spikes <- function(values) {
  values <- values[is.finite(values)]
  limits <- qrs_spike_limits
  spiky <- function(size) {
    x <- colMeans(matrix(utils::head(values, length(values) %/% size * size), size))
    height <- abs(x - stats::runmed(x, qrs_samples))
    top <- stats::quantile(height, limits$tops, names = FALSE)
    high <- which(height > top / 2)
    apart <- diff(high[c(TRUE, diff(high) > qrs_samples %/% 2)])
    steady <- sum(apart[apart < 2 * stats::median(apart)]) / length(x)
    usual <- stats::median(height)
    clear <- top > limits$clear * usual && steady > min_steady_share && length(apart) >= 2
    many <- top > limits$low * usual && steady > limits$steady && length(apart) >= limits$many
    isTRUE(clear || many) && stats::median(apart) > qrs_samples &&
      isTRUE(neighbour_correlation(diff(x)) > limits$slopes)
  }
  !is.null(Find(spiky, averaged_samples[length(values) >= min_spike_samples * averaged_samples]))
}

neighbour_correlation <- function(values) {
  centred <- values[is.finite(values)] - mean(values[is.finite(values)])
  sum(centred[-1] * centred[-length(centred)]) / sum(centred^2)
}

# Whether a table holds samples. A column that is named as RR intervals is overruled only by a lead
# with QRS complexes.
holds_samples <- function(table) {
  table <- top_rows(table, n_sample_rows)
  table <- top_rows(unpacked_samples(table, packet_layout(table)), n_sample_rows)
  timing <- ecg_time_columns(table)
  signals <- setdiff(
    columns_where(table, is_numeric_column),
    c(timing, columns_where(table, is_peak_flags), which(is_derived_signal(names(table))))
  )
  values <- lapply(unclass(table)[signals], parse_numbers)
  is_lead <- is_surface_lead(names(table)[signals])
  if (length(named_intervals(table)) > 0) {
    return(any(vapply(values[is_lead], has_qrs_spikes, NA)))
  }
  step_s <- tryCatch(sample_clock(table, timing)$step, avnode_error = function(error) NULL)
  # One of several signals beside beat times is a measurement of each beat.
  if (isTRUE(step_s > min_interval_ms / 1000)) {
    return(FALSE)
  }
  is_fast <- isTRUE(step_s < 1 / min_lead_hz)
  any(unlist(Map(is_sampled_signal, values, is_lead, is_fast, length(values) == 1)))
}

# Successive samples correlate above `smooth`, and RR intervals in AF do not, which it takes
# `min_values` to see. A signal that swings around 0 has more than the share `negative` below it.
signal_limits <- list(smooth = 0.5, min_values = 50, negative = 0.1)

# Samples have a lead's name, swing around zero, come fast or show QRS complexes.
is_sampled_signal <- function(x, is_lead, is_fast, is_only_column) {
  smooth <- isTRUE(neighbour_correlation(x) > signal_limits$smooth)
  like_beat_times <- isTRUE(mean(diff(x) > 0, na.rm = TRUE) > nearly_all)
  like_rr <- are_intervals(x) && length(x) > signal_limits$min_values && !smooth
  swings <- mean(x < 0, na.rm = TRUE) > signal_limits$negative && (smooth || is_only_column)
  !like_beat_times && !like_rr &&
    isTRUE(is_lead || swings || (smooth && is_fast) || has_qrs_spikes(x))
}
