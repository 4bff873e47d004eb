# The sampling of a table: its `rate_hz`, the `row` of each sample once gaps are left open, and any
# clock `start`.

# A stated rate and the times may differ by this share, as two clocks do.
max_rate_mismatch <- 0.02

table_sampling <- function(table, timing, options, path, call) {
  from_times <- function() {
    times <- ecg_table_times(table, timing, options$tz, path, call)
    if (!is.null(times)) c(stamped_sampling(times$seconds, path, call), times["start"])
  }
  given <- options$rate_hz
  stated <- stated_rate(table)
  timed <- if (is.null(given)) from_times() else tryCatch(from_times(), avnode_error = \(e) NULL)
  differs <- function(a, b) isTRUE(abs(a / b - 1) > max_rate_mismatch)
  own <- timed$rate_hz %||% stated
  if (differs(given, own)) {
    warn_avnode("time", "{.file {path}} has a rate of {signif(own, 5)} Hz by its own account, and is
      read at {.code rate_hz = {given}}.")
    return(list(rate_hz = given, start = timed$start))
  }
  if (is.null(given) && differs(stated, own)) {
    abort_avnode("time", c(
      "{.file {path}} states a rate of {stated} Hz, but its times give {signif(own, 5)} Hz.",
      i = "Say which is right with {.arg rate_hz}."
    ), call = call)
  }
  if (is.null(given %||% own)) {
    abort_avnode("argument", "{.file {path}} has no column of times and states no sampling rate:
      give it in {.arg rate_hz}.", call = call)
  }
  if (is.null(given %||% timed)) {
    inform_avnode("inferred", "Read {.file {path}} at the {stated} Hz that it states.")
  }
  row <- if (is.null(given)) timed$row %||% counted_rows(table, timing)
  list(rate_hz = given %||% own, row = row, start = timed$start)
}

# A counter shows lost samples, even one that wraps round. NULL without one.
counted_rows <- function(table, timing) {
  text <- Find(is_counter, table[timing])
  count <- if (!is.null(text)) parse_numbers(text)
  if (is.null(count) || anyNA(count) || any(count != round(count))) {
    return(NULL)
  }
  steps <- diff(count)
  wraps <- any(steps == min(count) - max(count))
  cumsum(c(1, pmax(1, if (wraps) steps %% (diff(range(count)) + 1) else steps)))
}

# Whether the times come in bursts, as when samples are stamped a packet at a time.
is_bursty <- function(steps) {
  usual <- stats::median(steps)
  pauses <- steps > 2.5 * usual
  usual <= 0 || (sum(pauses) >= 3 && sum(steps[pauses]) > 0.2 * sum(steps) &&
    stats::median(diff(cumsum(steps)[pauses])) < if (usual < 4e-4) 30 else 2.5)
}

# Whether each sample has its own true time.
is_steady_clock <- function(seconds) {
  steps <- diff(seconds)
  length(steps) > 0 && !anyNA(steps) && !is_bursty(steps) &&
    mean(steps < 0.4 * stats::median(steps)) < 0.001
}

stamped_sampling <- function(seconds, path, call) {
  refuse <- function(why) {
    abort_avnode("time", c(
      paste0("The times in {.file {path}} ", why, "."),
      i = "Give {.arg rate_hz} to ignore them."
    ), call = call)
  }
  rows <- which(!is.na(seconds))
  steps <- diff(seconds[rows])
  # The stamps of two packets may overlap a little.
  backward <- rows[which(steps < if (length(rows) > 100) -0.1 else 0)[1] + 1]
  if (!is.na(backward)) refuse("do not rise from sample to sample: they fall at sample {backward}")
  steady <- is_steady_clock(seconds)
  if (!steady) rows <- rows[clock_anchors(seconds[rows])]
  if (length(rows) < if (steady) 2 else 3) refuse("change too seldom to give a sampling rate")

  elapsed <- diff(seconds[rows])
  n <- diff(rows)
  lost <- if (steady) {
    list(gap = elapsed > 2.5 * stats::median(elapsed), jitter = 0)
  } else {
    lost_packets(elapsed, n)
  }
  span <- sum(elapsed[!lost$gap])
  rate_hz <- sum(n[!lost$gap]) / span
  if (!is.finite(rate_hz) || rate_hz <= 0) refuse("do not rise from sample to sample")
  # A whole rate is kept if the times cannot tell it from theirs.
  doubt <- max(0.5, rate_hz * lost$jitter * sqrt(1 + sum(lost$gap)))
  if (abs(rate_hz - round(rate_hz)) * span < doubt) rate_hz <- max(1, round(rate_hz))
  advance <- rep(1, length(seconds))
  advance[rows[-1][lost$gap]] <- pmax(2, round(elapsed * rate_hz - n + 1)[lost$gap])
  list(rate_hz = rate_hz, row = cumsum(advance))
}

# The stamps to go by: the first of each packet, or else four a second.
clock_anchors <- function(seconds) {
  steps <- diff(seconds)
  if (length(steps) > 0 && is_bursty(steps)) {
    return(which(steps > max(2.5 * stats::median(steps), typical_step(seconds) / 2)) + 1)
  }
  which(!duplicated(floor(4 * cummax(seconds))))
}

# Which steps between anchors, of `elapsed` s and `n` samples, hold a `gap`, and the `jitter` of the
# stamps in s. A packet that is only late is made up for by those after it.
lost_packets <- function(elapsed, n, horizon = 10) {
  lag <- max(1, min(20, length(n) %/% 5))
  period <- stats::median(diff(cumsum(c(0, elapsed)), lag) / diff(cumsum(c(0, n)), lag))
  # Frequent gaps lengthen most stretches, but not most steps.
  single <- elapsed / n
  if (stats::mad(single) < 0.05 * stats::median(single) && period > 1.02 * stats::median(single) &&
    mean(single < 0.7 * stats::median(single)) < 0.01) {
    period <- stats::median(single)
  }
  excess <- elapsed - n * period
  offset <- c(0, cumsum(excess))
  jitter <- 2 * stats::mad(excess) + 0.001
  least <- max(1.5 * period, 0.6 * stats::median(n) * period, jitter)
  gap <- logical(length(n))
  from <- 1
  for (i in which(excess > least)) {
    after <- offset[(i + 1):min(length(offset), i + horizon)]
    gap[i] <- min(after) - min(offset[max(from, i - horizon + 1):i]) > least
    if (gap[i]) from <- i + 1
  }
  list(gap = gap, jitter = jitter)
}
