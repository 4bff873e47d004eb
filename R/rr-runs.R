# A series as runs of adjacent valid intervals, and the statistics of stretches of them.

# Whether each interval begins where the one before it ends. It does not after rows were dropped.
follows_on <- function(time, rr) {
  .Call(C_follows_on, as.double(time), as.double(rr), min_interval_ms)
}

# The stretches of `x` from each row `first` to `last`. In `rr` are all its intervals as doubles,
# with NA for each invalid one and at each break in time. `first` and `last` become places there.
as_stretches <- function(x, first = 1, last = length(x$rr)) {
  rr <- replace(as.double(x$rr), !x$valid, NA)
  breaks <- which(!follows_on(x$time, x$rr))
  place <- function(rows) as.double(rows) + findInterval(rows, breaks)
  if (length(breaks) > 0) {
    rr <- replace(rep(NA_real_, length(rr) + length(breaks)), place(seq_along(rr)), rr)
  }
  list(rr = rr, first = place(first), last = place(last))
}

valid_runs <- function(x) {
  as_stretches(x)$rr
}

stretch_rr <- function(stretches, i) {
  stretches$rr[stretches$first[i]:stretches$last[i]]
}

# What estimates and checks need to know of a recording's windows: as_stretches(), the `clock_hz`,
# and each window's Poincare `counts` (a column), `mean_rr`, `lag1` and `shortest`.
observe_windows <- function(x, first = 1, last = nrow(x)) {
  seen <- as_stretches(x, first, last)
  values <- .Call(C_stretch_rhythms, seen$rr, seen$first, seen$last)
  c(seen, list(
    clock_hz = attr(x, "clock_hz"), counts = poincare_counts(seen$rr, seen$first, seen$last),
    mean_rr = values[1, ], lag1 = values[2, ], shortest = values[3, ]
  ))
}

# The papers' coupling node for intervals from valid_runs(); see av_rr_shortest() in measures.h.
shortest_rr <- function(rr) {
  .Call(C_stretch_rhythms, as.double(rr), 1, as.double(length(rr)))[3]
}

# The correlation between valid intervals `lag` apart in one unbroken run, for valid_runs().
rr_autocorrelation <- function(rr, lag) {
  run <- cumsum(is.na(rr))
  centred <- rr - mean(rr, na.rm = TRUE)
  vapply(lag, function(k) {
    early <- seq_len(max(0, length(rr) - k))
    early <- early[run[early] == run[early + k]]
    mean(centred[early] * centred[early + k], na.rm = TRUE) / mean(centred^2, na.rm = TRUE)
  }, numeric(1))
}

# The times of the first and the last beat of a series.
series_span <- function(x) {
  c(x$time[1] - sum(x$rr[1], na.rm = TRUE) / 1000, x$time[nrow(x)])
}
