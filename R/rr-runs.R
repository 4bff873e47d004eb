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

# Cuts a recording into overlapping windows (Karlsson 2022, 2.4).

# One row a window: its `first` and `last` row of `x`, `time_start`, `time_end`, and the `stretch`
# of the recording that it lies in. Stretches end at gaps of over `max_gap` s, and each one's last
# window is moved back to end with it.
track_windows <- function(x, size, step, max_gap) {
  valid <- which(x$valid)
  begin <- x$time[valid] - x$rr[valid] / 1000
  stretch <- cumsum(c(TRUE, begin[-1] - x$time[valid[-length(valid)]] > max_gap))
  stretches <- split(seq_along(valid), stretch)
  first <- unlist(lapply(stretches[lengths(stretches) >= size], function(members) {
    latest <- length(members) - size + 1
    on_grid <- seq(begin[members[1]], begin[members[latest]], by = step)
    members[unique(c(findInterval(on_grid, cummax(begin[members]), left.open = TRUE) + 1, latest))]
  }), use.names = FALSE)
  first <- as.integer(first)
  last <- first + size - 1

  paired <- c(FALSE, diff(valid) == 1) & follows_on(x$time, x$rr)[valid]
  n_pairs <- cumsum(paired)[last] - cumsum(paired)[first]
  if (!any(n_pairs >= min_histogram_pairs)) {
    abort_avnode("too_short", c(
      "No stretch of the series has enough beats for a window of {size} valid RR intervals.",
      i = "Lower {.arg window}, raise {.arg max_gap}, or fit it as a whole with {.fn av_fit}."
    ))
  }
  kept_rows(data.frame(
    first = valid[first], last = valid[last], time_start = begin[first],
    time_end = x$time[valid[last]], stretch = stretch[first]
  ), n_pairs >= min_histogram_pairs)
}

# In s. `windows` may be any table with `time_start` and `time_end`.
window_middles <- function(windows) {
  (windows$time_start + windows$time_end) / 2
}

# Equation 5: how fast the Poincare histogram changes at each window, from two segments of twice
# its size that lie one window apart. Near the end of the recording they are moved back to fit.
poincare_differences <- function(x, windows, size) {
  valid <- which(x$valid)
  shift <- min(size, length(valid) %/% 3)
  from <- pmin(match(windows$first, valid), length(valid) - 3 * shift + 1)
  runs <- valid_runs(x)
  place <- which(!is.na(runs))
  counts <- function(i) poincare_counts(runs, place[i], place[i + 2 * shift - 1])
  squares <- (counts(from) - counts(from + shift))^2
  (colSums(squares) - squares[nrow(squares), ]) / poincare_bins^2
}
