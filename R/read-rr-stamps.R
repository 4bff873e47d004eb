# Places intervals in time by the timestamps beside them.

# Phones stamp intervals as they arrive, which can be seconds late. A shift counts once it lasts.
stamp_window <- 11
min_loose_gap_s <- 1.5
max_clock_setback_s <- 20

# `stamps` are in s and may mark each interval's start or its end, as `exact` says if they are known
# to. Returns when each interval ends (`time`), the first row at which the stamps run `backward`,
# the rows that are `repeated` or have no room, and any `drift` in s that no gap explains.
align_stamps <- function(stamps, rr, exact = NULL) {
  elapsed <- times_from_intervals(rr)
  length_s <- diff(c(0, elapsed))
  unevenness <- function(ends) stats::quantile(abs(diff(ends - elapsed)), 0.8)
  at_start <- exact %||% if (unevenness(stamps + length_s) < unevenness(stamps) / 2) "start"
  if (identical(at_start, "start")) stamps <- stamps + length_s
  step <- diff(stamps)
  close <- mean(abs(step - length_s[-1]) < 0.02) > 0.9 || length(rr) < 2 * stamp_window
  if (!is.null(exact) || isTRUE(unevenness(stamps) < 0.02 && close)) {
    crowded <- step == 0 | (step < length_s[-1] - min_interval_ms / 1000 & !is.na(rr[-1]))
    return(list(time = stamps, backward = which(step < 0)[1] + 1, repeated = which(crowded) + 1))
  }
  offset <- stamps - elapsed
  if (length(offset) >= stamp_window) offset <- stats::runmed(offset, stamp_window, "constant")
  shift <- c(0, diff(offset))
  resolution <- min(diff(sort(unique(stamps))), 60)
  # A rise that only undoes a recent dip is no gap.
  for (i in which(shift > min_loose_gap_s)) {
    shift[i] <- offset[i] - max(offset[max(1, i - 5 * stamp_window):(i - 1)])
  }
  gap <- shift > min_loose_gap_s + resolution
  drift <- offset[length(offset)] - offset[1] - sum(shift[gap])
  list(
    drift = if (abs(drift) > 3 + resolution + 0.002 * elapsed[length(elapsed)]) drift,
    time = elapsed + offset[1] + cumsum(shift * gap),
    backward = which(shift < -max_clock_setback_s - resolution)[1], repeated = integer()
  )
}

# The stamps of `columns`, as `seconds`, their `column`, and the `start` of any clock among them.
# `rows` are from interval_rows(), with `rr` in ms.
interval_stamps <- function(table, columns, rows, options, source) {
  path <- source$path
  # A stamp may stand on the first row of its packet only.
  for (j in columns) if (mean(table[[j]] == "") > 0.05) table[[j]] <- filled_down(table[[j]])
  moments <- lapply(columns, function(j) table_moments(table, j, options$tz, path, source$call))
  is_moment <- !vapply(moments, is.null, NA)
  column <- c(columns[is_moment], columns)[1]
  stamps <- if (any(is_moment)) {
    moments[[which(is_moment)[1]]]
  } else if (is_beat_counter(table, column)) {
    return(NULL)
  } else {
    list(seconds = counted_seconds(table, column, rows, options$clock_hz, source))
  }
  if (is.null(stamps$seconds) || anyNA(stamps$seconds[rows$row])) {
    warn_avnode("time", "Passing over {describe_column(table, column)} of {.file {path}}: its
      times are incomplete or do not match the intervals.")
    return(NULL)
  }
  list(seconds = stamps$seconds, start = stamps$start, column = column)
}

clock_words <- "t|times?|time ?stamps?|clock|elapsed|secs?|seconds?|zeit|tid"

is_beat_counter <- function(table, column) {
  text <- table[[column]]
  !column %in% columns_named(table, clock_words) && !is_clock_column(text) &&
    isTRUE(share_of_steps(text, \(step) step == 1) > 0.7) &&
    share_of_steps(text, \(step) step < 0) == 0
}

# A column of plain numbers in s, or NULL. Where it states no unit the intervals show it, as the
# stamps must advance at about their pace.
counted_seconds <- function(table, column, rows, clock_hz, source) {
  values <- table_numbers(table, column, source$path, source$call)
  unit <- stated_unit(table, column) %||% "unknown"
  if (unit %in% names(seconds_per_unit)) {
    return(values * seconds_per_unit[[unit]])
  }
  beats <- rows[which(rows$rr > 0), ]
  per_second <- abs(typical_step(values[beats$row])) /
    mean(pmin(beats$rr, max_interval_ms) / 1000)
  if (!isTRUE(per_second > 0) || anyNA(values[beats$row])) {
    return(NULL)
  }
  # Sample numbers keep step with the intervals at a rate of their own.
  pace <- if (all(values == round(values), na.rm = TRUE)) {
    clock_pace(values[beats$row] / per_second, beats$rr / 1000)
  }
  rate_hz <- if (!is.null(pace$exact)) per_second * pace$ratio
  if (isTRUE(rate_hz >= min_lead_hz && (rate_hz < 900 || unit == "samples"))) {
    return(values / rate_hz)
  }
  scales <- c(clock_hz, if (unit != "samples") 1 / seconds_per_unit)
  off <- abs(log(per_second / scales))
  reach <- if (column %in% columns_named(table, clock_words)) 12 else 1.5
  if (any(off < log(reach))) values / scales[[which.min(off)]]
}
