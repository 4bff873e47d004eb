# Writes the simulated tilt study in inst/extdata. Run it from the root, with avnode installed.
library(avnode)
internal <- asNamespace("avnode")
set.seed(1)

n_patients <- 8
folder <- "inst/extdata"
dir.create(file.path(folder, "tilt"), recursive = TRUE, showWarnings = FALSE)
sets <- internal$choose_sets(internal$virtual_patients(n_patients, tilt_protocol()), 1, 20000)

rows <- lapply(seq_len(n_patients), function(i) {
  duration <- 30 * c(sample(10:16, 1), sample(10:12, 1), sample(10:14, 1))
  afr <- round(c(6.78, 6.62, 6.84) + stats::rnorm(1, sd = 0.3), 2)
  # The factors of Plappert 2022, with differences between patients.
  protocol <- internal$vary_factors(tilt_protocol(duration = duration, mu = 1000 / afr), c(0.02, 0))
  x <- internal$simulate_tilt_test(sets[i, ], protocol)
  file <- sprintf("tilt/simulated-%02d.txt", i)
  header <- c("# Simulated by avnode; no patient's recording.", "RR (ms)")
  writeLines(c(header, round(x$rr[x$time <= sum(duration)])), file.path(folder, file))
  data.frame(
    patient = sprintf("simulated %02d", i), file, position = protocol$position,
    start_min = protocol$start / 60, end_min = protocol$end / 60, afr
  )
})
sheet <- do.call(rbind, rows)
utils::write.csv(sheet, file.path(folder, "tilt.csv"), row.names = FALSE, quote = FALSE)
