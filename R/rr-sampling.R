# The clock on which a recorder samples.

# A recorder's sampling rate, NA when unknown.
check_clock <- function(clock_hz, call = caller_env()) {
  if (is.null(clock_hz)) NA_real_ else check_number(clock_hz, 20, 1e5, "Hz", call = call)
}

# The sampling rate that intervals without a header betray, or NA. Files round intervals to whole
# ms, so only rates well below 1 kHz can be told, and only those matter to 50 ms bins.
infer_clock <- function(rr) {
  rr <- unique(utils::head(rr[is.finite(rr)], 2000))
  if (length(rr) < 20) {
    return(NA_real_)
  }
  for (clock_hz in c(100, 120, 125, 128, 175, 180, 200, 250, 256, 360, 500)) {
    samples <- rr * clock_hz / 1000
    if (all(abs(samples - round(samples)) * 1000 / clock_hz < 0.51)) {
      return(clock_hz)
    }
  }
  NA_real_
}
