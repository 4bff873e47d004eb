# The RR series and the atrial rate for what the user passed to av_fit() or av_track().
fit_input <- function(x, afr, call = caller_env()) {
  list(x = as_rr_series(x, "x", call), afr = afr)
}
