# Long recordings are analysed in chunks. Each is read with margins that are wider than anything
# the analysis looks at, and the margins are dropped, so the seams leave no trace.

# The rates of src/core/ecg/signal.h.
ecg_work_hz <- 200
fwave_hz <- 50

min_ecg_seconds <- 2
min_ecg_hz <- 50

check_ecg <- function(ecg, call = caller_env()) {
  if (rlang::is_string(ecg)) ecg <- read_ecg_file(ecg, NULL, NULL, call)
  if (inherits(ecg, "ecg_fwaves")) {
    abort_avnode("argument", "{.arg ecg} holds f-waves alone. Give the ECG itself.", call = call)
  }
  check_class(ecg, "ecg", "read_ecg()", call = call)
  if (ecg_seconds(ecg) < min_ecg_seconds) {
    abort_avnode("short", "The ECG is too short: it lasts {signif(ecg_seconds(ecg), 2)} s, and
      analysis needs {min_ecg_seconds} s.", call = call)
  }
  if (ecg$rate_hz < min_ecg_hz) {
    abort_avnode("unsupported", "A sampling rate of {ecg$rate_hz} Hz is unsupported: analysis needs
      {min_ecg_hz} Hz.", call = call)
  }
  ecg
}

# About a million samples, in whole multiples of 10 s, on which all frames and blocks fall.
chunk_seconds <- function(ecg) {
  per_second <- max(ecg$rate_hz, ecg_work_hz) * length(ecg$leads)
  10 * min(180, max(12, round(1e5 / per_second)))
}

# Calls `f(from, to)`, in s, for each chunk. The last `to` may lie past the end.
map_chunks <- function(ecg, label, f) {
  size <- chunk_seconds(ecg)
  starts <- size * (seq_len(ceiling(ecg_seconds(ecg) / size)) - 1)
  bar <- cli::cli_progress_bar(label, total = length(starts))
  lapply(starts, function(from) {
    cli::cli_progress_update(id = bar)
    f(from, from + size)
  })
}

# The filtered ECG at `ecg_work_hz` from `from` to `to` s, as far as the recording reaches.
conditioned_ecg <- function(ecg, from, to) {
  to <- min(to, ecg_seconds(ecg))
  first <- floor(from * ecg$rate_hz)
  samples <- ecg_samples(ecg, first, min(ceiling(to * ecg$rate_hz), ecg$n_samples) - first)
  n <- ceiling(round((to - from) * ecg_work_hz, 4))
  .Call(C_ecg_condition, samples, ecg$rate_hz, from * ecg$rate_hz - first, n)
}

# One element of each chunk's result, joined by `bind`.
gather_chunks <- function(chunks, name, bind = c) {
  do.call(bind, lapply(chunks, `[[`, name))
}
