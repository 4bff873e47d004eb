# Hard ECGs made from easy ones. Also used by inst/bench/ecg-accuracy.R.
# A case is list(x, rate_hz, beats): samples with a column for each lead, and the reference beats.

recorded_case <- function(record, leads = NULL, from = 0, to = NULL) {
  ecg <- read_ecg(record, leads)
  x <- as.matrix(ecg, from = from, to = to)
  beats <- reference_beats(record, ecg$rate_hz)
  beats$time <- beats$time - from
  inside <- beats$time >= 0 & beats$time < nrow(x) / ecg$rate_hz
  list(x = x, rate_hz = ecg$rate_hz, beats = beats[inside, ])
}

case_beats <- function(case) {
  suppressWarnings(ecg_beats(read_ecg(case$x, rate_hz = case$rate_hz)))
}

case_time <- function(case) {
  (seq_len(nrow(case$x)) - 1) / case$rate_hz
}

# The median swing of each lead's complexes.
complex_heights <- function(case) {
  at <- outer(round(-0.06 * case$rate_hz):round(0.06 * case$rate_hz),
              round(case$beats$time * case$rate_hz), "+")
  at <- pmin(pmax(at, 1), nrow(case$x))
  apply(case$x, 2, \(x) stats::median(apply(array(x[at], dim(at)), 2, \(v) diff(range(v)))))
}

# Noise with a standard deviation of 1 between `low` and `high` Hz, from `source`.
band_noise <- function(case, low, high, source = stats::rnorm) {
  n <- stats::nextn(nrow(case$x))
  hz <- pmin(0:(n - 1), n:1) * case$rate_hz / n
  gain <- 1 / sqrt((1 + (low / hz)^4) * (1 + (hz / high)^4))
  x <- Re(stats::fft(stats::fft(source(n)) * gain, inverse = TRUE))[seq_len(nrow(case$x))]
  x / stats::sd(x)
}

# Between 0 and 1, and above 0 for about `share` of the time, in bursts of some seconds.
noise_bursts <- function(case, share) {
  slow <- band_noise(case, 0.01, 0.15)
  pmin(1, pmax(0, 4 * (slow - stats::qnorm(1 - share))))
}

# Adds `noise()` to `leads`, as a multiple of the height of their complexes.
with_noise <- function(case, noise, leads = seq_len(ncol(case$x)),
                       heights = complex_heights(case)) {
  force(heights)
  for (lead in leads) case$x[, lead] <- case$x[, lead] + heights[lead] * noise()
  case
}

# Lays the complexes of a case, in their order, at intervals of `rr` s over faint noise.
with_intervals <- function(case, rr, ventricular_size = 1) {
  hz <- case$rate_hz
  beats <- case$beats
  beats <- beats[c(diff(beats$time), 0) > 0.52 & c(0, diff(beats$time)) > 0.4 & beats$time > 1, ]
  beats <- beats[rep_len(seq_len(nrow(beats)), length(rr)), ]
  lags <- round(-0.12 * hz):round(0.44 * hz)
  taper <- pmin(1, seq_along(lags) / (0.03 * hz), rev(seq_along(lags)) / (0.1 * hz))
  at <- round((0.5 + cumsum(rr)) * hz)
  size <- ifelse(beats$symbol == "V", ventricular_size, 1)
  x <- matrix(0, max(at) + hz, ncol(case$x))
  for (i in seq_along(at)) {
    complex <- case$x[round(beats$time[i] * hz) + lags, , drop = FALSE]
    x[at[i] + lags, ] <- x[at[i] + lags, ] + size[i] * taper * sweep(complex, 2, complex[1, ])
  }
  beats$time <- at / hz
  case <- list(x = x, rate_hz = hz, beats = beats)
  with_noise(case, \() 0.015 * band_noise(case, 1, 40) + 0.025 * band_noise(case, 5, 8))
}

# Adds a bell of `height` complexes and an sd of `width` s, `delay` s after each beat.
with_waves <- function(case, delay, width, height, heights = complex_heights(case)) {
  time <- case_time(case)
  centre <- case$beats$time + delay
  nearest <- centre[findInterval(time, centre[-1] - diff(centre) / 2) + 1]
  with_noise(case, \() height * exp(-((time - nearest) / width)^2 / 2), heights = heights)
}

hardships <- list(
  "muscle noise" = function(case) {
    bursts <- noise_bursts(case, 0.3)
    with_noise(case, \() 0.3 * bursts * band_noise(case, 10, 80))
  },
  "electrode motion" = function(case) {
    bursts <- noise_bursts(case, 0.3)
    jolts <- function(n) stats::rnorm(n) * (stats::runif(n) < 6 / case$rate_hz)
    with_noise(case, \() 0.3 * bursts * band_noise(case, 0.5, 5, jolts))
  },
  "electrode pops" = function(case) {
    pops <- function(n) stats::rnorm(n) * (stats::runif(n) < 0.1 / case$rate_hz)
    with_noise(case, \() c(stats::filter(pops(nrow(case$x)), 1 - 8 / case$rate_hz, "recursive")))
  },
  "one bad lead" = function(case) {
    jolts <- function(n) stats::rnorm(n) * (stats::runif(n) < 3 / case$rate_hz)
    with_noise(case, \() 0.6 * noise_bursts(case, 0.6) * band_noise(case, 1, 15, jolts), 1)
  },
  "changes of size" = function(case) {
    size <- stats::runif(1000, log(0.25), 0)[case_time(case) %/% 13 + 1]
    case$x <- scale(case$x, scale = FALSE) * exp(avnode:::running_mean(size, case$rate_hz %/% 4))
    case
  },
  "pauses" = function(case) {
    with_intervals(case, sample(c(stats::runif(200, 0.6, 1.6), stats::runif(50, 2, 6))))
  },
  "170 bpm" = function(case) with_intervals(case, 0.25 + stats::rgamma(800, 2, 20)),
  "fast and noisy" = function(case) {
    case <- with_intervals(case, 0.27 + stats::rgamma(700, 2, 8))
    bursts <- noise_bursts(case, 0.6)
    with_noise(case, \() bursts * (band_noise(case, 10, 80) + 2 * band_noise(case, 0.5, 4)) / 10)
  },
  "tall T waves" = function(case) {
    with_waves(with_intervals(case, stats::runif(400, 0.55, 1.2)), 0.28, 0.035, 1.2)
  },
  "tall P waves" = function(case) {
    with_waves(with_intervals(case, stats::runif(400, 0.9, 1.1)), -0.22, 0.022, 0.4)
  },
  "blocked P waves" = function(case) {
    case <- with_intervals(case, 0.805 * sample(c(1, 1, 1, 2), 300, TRUE))
    phase <- (case_time(case) - case$beats$time[1]) %% 0.805
    with_noise(case, \() 0.2 * exp(-((phase - 0.6) / 0.022)^2 / 2))
  },
  "flutter waves" = function(case) {
    case <- with_intervals(case, stats::runif(300, 0.5, 1.6))
    phase <- 2 * pi * 4.7 * case_time(case)
    with_noise(case, \() 0.12 * (sin(phase) + sin(2 * phase) / 2 + sin(3 * phase) / 4))
  },
  "huge ventricular beats" = function(case) {
    case <- with_intervals(case, stats::runif(400, 0.5, 1), 4)
    with_noise(case, \() 0.15 * noise_bursts(case, 0.3) * band_noise(case, 3, 40))
  },
  "small ventricular beats" = function(case) with_intervals(case, stats::runif(400, 0.4, 1), 0.4),
  "smooth ventricular beats" = function(case) {
    case <- with_intervals(case, stats::runif(250, 1.1, 1.5))
    early <- case
    early$beats <- data.frame(time = case$beats$time + stats::runif(250, 0.38, 0.55), symbol = "V")
    early$beats <- early$beats[stats::runif(250) < 0.6, ]
    heights <- complex_heights(case)
    early <- with_waves(early, 0, 0.03, -1, heights)
    case$x <- with_waves(early, 0.26, 0.06, 0.4, heights)$x
    case$beats <- rbind(case$beats, early$beats)[order(c(case$beats$time, early$beats$time)), ]
    case
  },
  "one lead fades" = function(case) {
    case$x[, 1] <- (case$x[, 1] - stats::median(case$x[, 1])) * (1 - 0.97 * noise_bursts(case, 0.2))
    with_noise(case, \() 0.08 * band_noise(case, 2, 40), 2)
  }
)
