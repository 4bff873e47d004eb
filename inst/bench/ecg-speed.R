# 24 hours of 3 leads at 200 Hz, from a WFDB file to the RR series and the AFR trend.
source("inst/bench/common.R")

set.seed(1)
piece <- as.integer(round(1000 * t(as.matrix(av_example_ecg(minutes = 20)))))
record <- file.path(tempdir(), "day")
connection <- file(paste0(record, ".dat"), "wb")
for (i in 1:72) writeBin(piece, connection, size = 2, endian = "little")
close(connection)
writeLines(
  c("day 3 200 17280000", paste("day.dat 16 1000/mV 16 0 0 0 0", c("II", "V1", "V5"))),
  paste0(record, ".hea")
)

time <- system.time(input <- avnode:::fit_input(read_ecg(record), NULL))
cat(sprintf(
  "%.1f s (%.1f s of CPU), peak %.0f MB; %d intervals, median AFR %.2f Hz\n", time[["elapsed"]],
  time[["user.self"]], peak_memory_mb(), nrow(input$x), median(input$afr$afr, na.rm = TRUE)
))
