#' A simulated ECG in atrial fibrillation
#'
#' Synthesises three leads at 200 Hz, to try [ecg_beats()], [ecg_afr()] and [av_fit()] on. It is no
#' patient's recording.
#'
#' The beats come from the AV node model, and 3% of them are replaced by wide ventricular complexes.
#' The f-waves swing by 0.5 Hz around 6 Hz every 5 minutes. Breathing, baseline wander and noise are
#' added.
#'
#' @param minutes Number from 0.1 to 1440: the length of the recording.
#' @inheritParams rr_series
#' @return An `ecg`, as from [read_ecg()]. Its element `truth` holds the `beats` (`time`, `normal`),
#'   the `afr` (`time`, `afr`) and the model's `params` that went into it.
#' @examples
#' plot(av_example_ecg(minutes = 1))
#' @export
av_example_ecg <- function(minutes = 20, start = NULL) {
  seconds <- 60 * check_number(minutes, 0.1, 1440)
  start <- parse_start(start)
  # Patient 3 of Karlsson 2021, Table 1.
  params <- c(379, 594, 222, 280, 233, 204, 1.44, 16, 40, 21.7, 4.62, 166)
  names(params) <- param_names
  rr <- av_simulate(params, atrial_from_afr(6), ceiling(3 * seconds), cn_refractory = 410)$rr
  beats <- data.frame(time = cumsum(rr) / 1000, normal = stats::runif(length(rr)) > 0.03)
  beats <- beats[beats$time > 0.2 & beats$time < seconds - 0.6, ]

  time <- (seq_len(round(seconds * ecg_work_hz)) - 1) / ecg_work_hz
  afr <- function(time) 6 + 0.5 * sin(2 * pi * time / 300)
  phase <- 2 * pi * cumsum(afr(time)) / ecg_work_hz
  samples <- vapply(rownames(example_waves), function(lead) {
    size <- example_waves[lead, ]
    size[["f"]] * (sin(phase) + 0.4 * sin(2 * phase + 1)) +
      example_qrst(beats, size, length(time)) +
      0.1 * sin(2 * pi * (0.2 * time + stats::runif(1))) + stats::rnorm(length(time), sd = 0.015)
  }, time)
  ecg <- read_ecg(samples, rate_hz = ecg_work_hz)
  ecg$start <- start
  ecg$truth <- list(
    beats = beats, afr = data.frame(time = 0:seconds, afr = afr(0:seconds)), params = params
  )
  ecg
}

# In mV: the R, S and T waves, the ventricular complex and the f-waves.
example_waves <- rbind(
  II = c(r = 1.1, s = -0.25, t = 0.25, v = -1.1, f = 0.04),
  V1 = c(r = 0.25, s = -0.9, t = -0.1, v = 1.2, f = 0.07),
  V5 = c(r = 1.4, s = -0.35, t = 0.3, v = 0.8, f = 0.02)
)

example_qrst <- function(beats, size, n) {
  x <- numeric(n)
  breath <- 1 + 0.06 * sin(2 * pi * 0.25 * beats$time)
  for (lag in seq(-0.15 * ecg_work_hz, 0.5 * ecg_work_hz)) {
    at <- round(beats$time * ecg_work_hz) + lag
    wave <- function(centre, width) exp(-((at / ecg_work_hz - beats$time - centre) / width)^2 / 2)
    x[at + 1] <- x[at + 1] + breath * ifelse(
      beats$normal,
      size[["r"]] * wave(-0.005, 0.011) + size[["s"]] * wave(0.02, 0.012) +
        size[["t"]] * wave(0.25, 0.05),
      size[["v"]] * (wave(0, 0.028) - 0.3 * wave(0.26, 0.06))
    )
  }
  x
}
