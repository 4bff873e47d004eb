# Also used by the benchmarks in inst/bench.

# The waves of ventricular flutter are no beats.
reference_beats <- function(record, rate_hz) {
  events <- avnode:::read_wfdb_annotations(paste0(record, ".atr"))
  events <- events[events$symbol %in% avnode:::beat_symbols & events$symbol != "!", ]
  data.frame(time = events$sample / rate_hz, symbol = events$symbol)
}

# Each detection matches at most one reference beat, within 150 ms. A ventricular beat that was not
# detected counts as not marked.
score_beats <- function(beats, reference) {
  nearest <- findInterval(reference$time, beats$time[-1] - diff(beats$time) / 2) + 1
  nearest[abs(beats$time[nearest] - reference$time) > 0.15] <- NA
  hit <- !is.na(nearest) & !duplicated(nearest)
  marked <- hit & !beats$normal[nearest]
  c(
    sensitivity = mean(hit), precision = sum(hit) / nrow(beats),
    ventricular = mean(marked[reference$symbol == "V"]),
    normal = mean(marked[reference$symbol == "N"])
  )
}

# Five minutes of the normal QRST complexes of `record`, one by one at irregular times, over
# f-waves of 50 uV that drift between 5 and 7 Hz, and white noise `snr_db` below them.
under_real_qrst <- function(record, leads, snr_db) {
  real <- read_ecg(record, leads)
  rate_hz <- real$rate_hz
  samples <- as.matrix(real, to = 600)
  beats <- reference_beats(record, rate_hz)
  beats <- beats[beats$symbol == "N" & c(diff(beats$time), 0) > 0.6 & beats$time > 1, ]
  window <- round(-0.08 * rate_hz):round(0.5 * rate_hz)
  taper <- pmin(1, seq_along(window) / 8, rev(seq_along(window)) / 30)
  time <- (seq_len(300 * rate_hz) - 1) / rate_hz
  at <- cumsum(stats::runif(600, 0.45, 1.1))
  at <- round(at[at < 299] * rate_hz)
  afr <- function(time) 6 + sin(2 * pi * time / 100)
  phase <- 2 * pi * cumsum(afr(time)) / rate_hz
  signal <- sapply(seq_along(leads), function(lead) {
    x <- 0.05 * (sin(phase + lead) + sin(2 * phase + lead) / 2 + sin(3 * phase + lead) / 3)
    x <- x + stats::rnorm(length(x), sd = stats::sd(x) / 10^(snr_db / 20))
    for (i in seq_along(at)) {
      complex <- samples[round(beats$time[i] * rate_hz) + window, lead]
      x[at[i] + window] <- x[at[i] + window] + taper * (complex - mean(complex[1:8]))
    }
    x
  })
  list(ecg = read_ecg(signal, rate_hz = rate_hz), afr = afr)
}

simulated_ecg <- function(minutes = 3) {
  withr::with_seed(1, av_example_ecg(minutes, start = "08:30"))
}

local_path <- function(name, env = parent.frame()) {
  file.path(withr::local_tempdir(.local_envir = env), name)
}

int16_bytes <- function(x) {
  writeBin(as.integer(x), raw(), 2, endian = "little")
}

# The writers follow each format's description. `digital` has a column for each lead, in uV.
write_wfdb <- function(digital, path, n_samples = nrow(digital), format = 16) {
  writeBin(int16_bytes(t(digital)), paste0(path, ".dat"))
  writeLines(c(
    sprintf("%s %d 200 %.0f 08:30:00", basename(path), ncol(digital), n_samples),
    sprintf("%s.dat %s 1000/mV 16 0 0 0 0 V%d", basename(path), format, seq_len(ncol(digital)))
  ), paste0(path, ".hea"))
  paste0(path, ".hea")
}

write_ishne <- function(digital, path, n_samples = nrow(digital)) {
  twelve <- function(x) c(rep_len(x, ncol(digital)), rep(-9, 12 - ncol(digital)))
  writeBin(c(
    charToRaw("ISHNE1.0"), raw(2),
    writeBin(as.integer(c(4, n_samples, 522, 526)), raw(), 4, "little"),
    raw(106), int16_bytes(c(1, 1, 1950, 2, 3, 2024, 4, 3, 2024, 8, 30, 0, ncol(digital))),
    int16_bytes(c(twelve(c(6, 11, 15)), twelve(0), twelve(1000), 0)), raw(40), int16_bytes(200),
    raw(248 + 4), int16_bytes(t(digital))
  ), path)
  path
}

# EDF+ with records of 1 s, which start at `onsets`.
write_edf <- function(digital, path, onsets = seq_len(nrow(digital) / 200) - 1) {
  n <- ncol(digital)
  pad <- function(width, ...) paste(formatC(as.character(c(...)), width = -width), collapse = "")
  each <- function(width, lead, note) pad(width, rep_len(lead, n), note)
  header <- paste0(
    pad(8, 0), pad(80, "X X X X", "Startdate X X X X"),
    pad(8, "02.03.24", "08.30.00", 256 * (n + 2)),
    pad(44, if (all(diff(onsets) == 1)) "EDF+C" else "EDF+D"), pad(8, length(onsets), 1),
    pad(4, n + 1), each(16, paste("ECG", 1:n), "EDF Annotations"), each(80, "", ""),
    each(8, "uV", ""), each(8, -32768, -1), each(8, 32767, 1), each(8, -32768, -32768),
    each(8, 32767, 32767), each(80, "", ""), each(8, 200, 8), each(32, "", "")
  )
  records <- lapply(seq_along(onsets), function(i) {
    note <- charToRaw(paste0("+", onsets[i], "\024\024"))
    c(int16_bytes(digital[200 * (i - 1) + 1:200, ]), note, raw(16 - length(note)))
  })
  writeBin(c(charToRaw(header), unlist(records)), path)
  path
}

random_digital <- function(n = 600) {
  withr::with_seed(1, matrix(sample(-2000:2000, 2 * n, replace = TRUE), n))
}

# Changes or cuts the first `reach` bytes of `path`, many times. Only avnode's errors may result.
expect_survives_mutations <- function(path, reach, record = path, n = 150) {
  original <- readBin(path, "raw", file.size(path))
  outcomes <- withr::with_seed(1, vapply(seq_len(n), function(i) {
    bytes <- original
    values <- if (i %% 2 == 0) as.raw(0:255) else charToRaw("0123456789 -.ex/~")
    bytes[sample(min(reach, length(bytes)), 3)] <- sample(values, 3)
    writeBin(if (i %% 10 == 0) utils::head(bytes, sample(length(bytes), 1)) else bytes, path)
    is_ecg_file(record)
    tryCatch(
      {
        ecg <- suppressMessages(read_ecg(record))
        class(as.matrix(ecg, to = 3))[1]
      },
      avnode_error = function(error) "refused"
    )
  }, ""))
  expect_setequal(outcomes, c("matrix", "refused"))
}
