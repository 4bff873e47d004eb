# Writes day.hea: `hours` of a simulated two-lead ECG from 22:00, with 20 s of flat signal after
# 600 s of each 20 minutes. The second lead's name is HTML, which the viewer must show as text.
write_viewer_ecg <- function(hours) {
  set.seed(1)
  piece <- round(1000 * as.matrix(av_example_ecg(minutes = 20))[, 1:2])
  piece[200 * 600 + seq_len(200 * 20), ] <- 0
  connection <- file("day.dat", "wb")
  on.exit(close(connection))
  for (i in seq_len(3 * hours)) writeBin(as.integer(t(piece)), connection, 2, endian = "little")
  writeLines(c(
    "day 2 200 0 22:00:00 01/03/2024",
    paste("day.dat 16 1000/mV 16 0 0 0 0", c("II", "ECG <img src=x>"))
  ), "day.hea")
}

# Runs a study of one patient's two short recordings, one with an edit, and returns its folder.
write_viewer_study <- function() {
  set.seed(1)
  sheet <- data.frame(
    file = c("visit-1.txt", "visit-2.txt"), patient = "P1", treatment = c("baseline", "Metoprolol"),
    start = c("2024-02-01 09:00", "2024-03-01 09:00")
  )
  for (file in sheet$file) writeLines(c("RR (ms)", round(av_example_day(hours = 0.5)$rr)), file)
  edits <- data.frame(treatment = "Metoprolol", from = "09:02", to = "09:03", action = "exclude")
  av_cohort(sheet, "study", afr = 6, effort = 0.1, edits = edits)
  "study"
}
