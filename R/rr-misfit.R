# The check of fit: the Poincare error over the error that sampling noise alone would give.

# Series simulated by the model itself seldom pass this; see the validation vignette.
max_misfit <- 2

# Sets the columns `windows` of the histograms `observed` against the columns `rows` of those
# `simulated`, in pairs. Returns each pair's Poincare `error`, and the `noise` that chance gives.
compare_histograms <- function(observed, simulated, windows = 1, rows = 1, by_simulated = FALSE) {
  found <- .Call(C_compare_histograms, list(
    observed = observed, simulated = simulated, windows = as.double(windows),
    rows = as.double(rows), by_simulated = by_simulated
  ))
  list(error = found[1, ], noise = found[2, ])
}

misfit_ratio <- function(observed, simulated, windows = 1, rows = 1) {
  found <- compare_histograms(observed, simulated, windows, rows)
  ifelse(is.finite(found$error) & found$noise > 0, found$error / found$noise, Inf)
}

is_poor_fit <- function(misfit) {
  misfit > max_misfit
}

describe_misfit <- function(misfit) {
  sprintf(
    "%s this recording (misfit %.1f; 1 is perfect, and over %g is poor).",
    if (is_poor_fit(misfit)) "POOR FIT: the model does not reproduce" else "The model reproduces",
    misfit, max_misfit
  )
}
