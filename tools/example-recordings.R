# Writes the simulated recording and cohort in inst/extdata. Run it from the root, with avnode
# installed.
library(avnode)
set.seed(1)

folder <- "inst/extdata"
dir.create(file.path(folder, "cohort"), recursive = TRUE, showWarnings = FALSE)
notice <- "# Simulated by avnode; no patient's recording."

simulate_minutes <- function(minutes, params, afr, tone) {
  dead_time_s <- 0.05
  atrial <- atrial_poisson(afr / (1 - dead_time_s * afr))
  x <- av_simulate(params, atrial, 250 * minutes, tone)
  round(x$rr[x$time > 5 & x$time <= 5 + 60 * minutes]) # the first beats follow a rested node
}

# An evening: refractory periods and delays lengthen by 20% in the second of three hours.
falling_asleep <- data.frame(time = 3600 * 0:3, value = c(1, 1, 1.2, 1.2))
rr <- simulate_minutes(180, av_params(), 6, av_tone(falling_asleep, falling_asleep))
writeLines(c(notice, "# Start: 21:30:00", "RR (ms)", rr), file.path(folder, "rr.txt"))

# A crossover of 20-minute recordings. The drug lengthens all refractory periods by about 15%.
n_patients <- 6
rows <- lapply(seq_len(n_patients), function(i) {
  params <- av_params() * exp(stats::rnorm(1, sd = 0.1) + stats::rnorm(12, sd = 0.05))
  refractory <- c(baseline = 1, drug = 1.15) * exp(stats::rnorm(2, sd = 0.02))
  afr <- round(stats::rnorm(1, 6.2, 0.5) + stats::rnorm(2, sd = 0.1), 1)
  file <- sprintf("cohort/simulated-%02d-%s.txt", i, names(refractory))
  for (j in seq_along(file)) {
    rr <- simulate_minutes(20, params, afr[j], av_tone(refractory[[j]]))
    writeLines(c(notice, "RR (ms)", rr), file.path(folder, file[j]))
  }
  data.frame(patient = sprintf("simulated %02d", i), treatment = names(refractory), file, afr)
})
sheet <- do.call(rbind, rows)
utils::write.csv(sheet, file.path(folder, "cohort.csv"), row.names = FALSE, quote = FALSE)
