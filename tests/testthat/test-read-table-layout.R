test_that("a header is found under settings, and as R, Python and WFDB write it", {
  rr <- table_rr()
  files <- list(
    c("Age,67", "Weight,812", csv_lines("posture,rr", "lying", rr)), c("Samples: 60", rr),
    csv_lines(",0", 0:59, rr), csv_lines(",RR", 0:59, rr),
    csv_lines("Beat number  RR interval  QT interval", 1:60, rr, 400 + 1:3, sep = " "),
    csv_lines("'Elapsed time','RR'", sprintf("'%.3f'", cumsum(rr) / 1000), rr)
  )
  for (i in seq_along(files)) expect_equal(quiet_read(files[[i]])$rr, rr, info = i)
})
