# The clock on which a recorder samples.

# No recorder samples more slowly or faster.
clock_limits_hz <- c(20, 1e5)

# A recorder's sampling rate, NA when unknown.
check_clock <- function(clock_hz, call = caller_env()) {
  if (is.null(clock_hz)) {
    return(NA_real_)
  }
  check_number(clock_hz, clock_limits_hz[1], clock_limits_hz[2], "Hz", call = call)
}

# Files round intervals to whole ms, so only rates well below 1 kHz can be told, and only those
# matter to 50 ms bins. The first `n_read` intervals decide, and must have `min_distinct` values,
# since a few fit some rate by chance.
clock_inference <- list(
  rates_hz = c(100, 120, 125, 128, 175, 180, 200, 250, 256, 360, 500), rounding_ms = 0.51,
  n_read = 2000, min_distinct = 20
)

# The sampling rate that intervals without a header betray, or NA.
infer_clock <- function(rr) {
  plan <- clock_inference
  rr <- unique(utils::head(rr[is.finite(rr)], plan$n_read))
  fits <- function(clock_hz) {
    samples <- rr * clock_hz / 1000
    all(abs(samples - round(samples)) * 1000 / clock_hz < plan$rounding_ms)
  }
  if (length(rr) < plan$min_distinct) NA_real_ else Find(fits, plan$rates_hz, nomatch = NA_real_)
}
