#' A simulated Holter recording
#'
#' Simulates a day of atrial fibrillation to try the package on. It is no patient's recording.
#'
#' The AV node has the default parameters of [av_params()], and the atrial fibrillatory rate is
#' 6 Hz. Refractory periods and delays follow a 24-hour cosine, in steps of 200 beats, which is 15%
#' above its mean at 04:00. Beats are timed at 128 Hz.
#'
#' @param hours Number in h, from 0.1 to 720: the length of the recording.
#' @param start The clock time at which it starts, as in [rr_series()].
#' @return An [rr_series()].
#' @examples
#' set.seed(1)
#' plot(av_example_day())
#' @export
av_example_day <- function(hours = 24, start = "09:00") {
  end <- 3600 * check_number(hours, 0.1, 720, "h")
  start <- parse_start(start %||% NA)
  clock_hz <- 128
  n_steady <- 200 # beats at one tone
  n_rested <- 5 # beats before them, which follow a rested AV node and are left out
  pieces <- list()
  elapsed <- 0
  while (elapsed < end) {
    scale <- 1 + 0.15 * cos(2 * pi * (clock_hour(start, elapsed) - 4) / 24)
    rr <- av_simulate(
      typical_params, atrial_from_afr(default_afr_hz), n_rested + n_steady, av_tone(scale, scale),
      clock_hz = clock_hz
    )$rr[-seq_len(n_rested)]
    pieces[[length(pieces) + 1]] <- rr
    elapsed <- elapsed + sum(rr) / 1000
  }
  rr <- unlist(pieces)
  time <- times_from_intervals(rr)
  kept <- time <= end
  new_rr_series(time[kept], rr[kept], exclusion(list(), sum(kept)), start, clock_hz, "simulated")
}
