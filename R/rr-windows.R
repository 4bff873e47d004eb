# Cuts a recording into overlapping windows (Karlsson 2022, 2.4).

# One row a window: its `first` and `last` row of `x`, `time_start`, `time_end`, and the `stretch`
# of the recording that it lies in. Stretches end at gaps of over `max_gap` s, and each one's last
# window is moved back to end with it.
track_windows <- function(x, size, step, max_gap, call = caller_env()) {
  valid <- which(x$valid)
  begin <- x$time[valid] - x$rr[valid] / 1000
  stretch <- cumsum(c(TRUE, begin[-1] - x$time[valid[-length(valid)]] > max_gap))
  first <- unlist(lapply(split(seq_along(valid), stretch), function(members) {
    if (length(members) < size) {
      return(NULL)
    }
    latest <- length(members) - size + 1
    on_grid <- seq(begin[members[1]], begin[members[latest]], by = step)
    members[unique(c(findInterval(on_grid, cummax(begin[members]), left.open = TRUE) + 1, latest))]
  }), use.names = FALSE)
  first <- as.integer(first)
  last <- first + size - 1

  paired <- c(FALSE, diff(valid) == 1) & follows_on(x$time, x$rr)[valid]
  n_pairs <- cumsum(paired)[last] - cumsum(paired)[first]
  windows <- data.frame(
    first = valid[first], last = valid[last], time_start = begin[first],
    time_end = x$time[valid[last]], stretch = stretch[first]
  )[n_pairs >= min_histogram_pairs, ]
  if (nrow(windows) == 0) {
    abort_avnode("too_short", c(
      "No stretch of the series has enough beats for a window of {size} valid RR intervals.",
      i = "Lower {.arg window}, raise {.arg max_gap}, or fit it as a whole with {.fn av_fit}."
    ), call = call)
  }
  rownames(windows) <- NULL
  windows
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
