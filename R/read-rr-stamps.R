# Places intervals in time by the timestamps beside them.

# Phones stamp intervals as they arrive, which can be seconds late. A shift counts once it lasts.
stamp_window <- 11
min_loose_gap_s <- 1.5
max_clock_setback_s <- 20

# `stamps` are in s and may mark each interval's start or its end. Returns when each interval ends
# (`time`), the first row at which the stamps run `backward`, and the rows that are `repeated`.
align_stamps <- function(stamps, rr) {
  elapsed <- times_from_intervals(rr)
  length_s <- diff(c(0, elapsed))
  unevenness <- function(ends) stats::quantile(abs(diff(ends - elapsed)), 0.8)
  if (unevenness(stamps + length_s) < unevenness(stamps) / 2) stamps <- stamps + length_s
  if (unevenness(stamps) < 0.02) {
    step <- diff(stamps)
    exact <- mean(abs(step - length_s[-1]) < 0.02) > 0.9 || length(rr) < 2 * stamp_window
    if (isTRUE(exact)) {
      return(list(
        time = stamps, backward = which(step < 0)[1] + 1, repeated = which(step == 0) + 1
      ))
    }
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
  list(
    time = elapsed + offset[1] + cumsum(shift * gap),
    backward = which(shift < -max_clock_setback_s - resolution)[1], repeated = integer()
  )
}

# The stamps of `columns`, as `seconds`, their `column`, and the `start` of any clock among them.
interval_stamps <- function(table, columns, rr, options, path, call) {
  moments <- lapply(columns, function(j) table_moments(table, j, options$tz, path, call))
  is_moment <- !vapply(moments, is.null, NA)
  if (any(is_moment)) {
    return(c(moments[[which(is_moment)[1]]], column = columns[is_moment][1]))
  }
  values <- table_numbers(table, columns[1], path, call)
  # The intervals show the unit: the stamps must advance at their pace.
  pace <- stats::median(diff(values, min(10, length(values) - 1)), na.rm = TRUE) /
    (min(10, length(values) - 1) * mean(pmin(rr, max_interval_ms), na.rm = TRUE) / 1000)
  per_second <- c(1 / seconds_per_unit, options$clock_hz)
  fitting <- which(abs(log(max(pace, 1e-9) / per_second)) < log(1.5))
  if (length(fitting) == 0 || anyNA(values)) {
    warn_avnode("time", "Passing over {describe_column(table, columns[1])} of {.file {path}}: its
      times do not match the intervals.")
    return(NULL)
  }
  list(seconds = values / per_second[[fitting[1]]], start = NULL, column = columns[1])
}
