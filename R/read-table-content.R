# Tells from a table's values whether it holds ECG samples, peak flags or intervals.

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
