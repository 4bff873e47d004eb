# What estimates and checks need to know of the stretches of `x` from each row `first` to `last`.

# Returns the whole series as from valid_runs() in `rr`, its `clock_hz`, and for each window its
# `first` and `last` place there, its Poincare `counts` (a column), `mean_rr`, `lag1` and
# `shortest`.
observe_windows <- function(x, first = 1, last = nrow(x)) {
  place <- seq_len(nrow(x)) + cumsum(!follows_on(x$time, x$rr))
  seen <- list(
    rr = valid_runs(x), clock_hz = attr(x, "clock_hz"), first = place[first], last = place[last],
    counts = matrix(0L, poincare_bins^2 + 1, length(first))
  )
  values <- matrix(0, 3, length(first))
  for (i in seq_along(first)) {
    rr <- seen_rr(seen, i)
    seen$counts[, i] <- poincare_counts(rr)
    values[, i] <- c(mean(rr, na.rm = TRUE), rr_autocorrelation(rr, 1), shortest_rr(rr))
  }
  c(seen, list(mean_rr = values[1, ], lag1 = values[2, ], shortest = values[3, ]))
}

seen_rr <- function(seen, i) {
  seen$rr[seen$first[i]:seen$last[i]]
}
