test_that("quality and flag columns leave rows out, whichever way they point", {
  bad <- 1:8 == 4
  files <- list(
    artifact = +bad, flags = 2 * bad, valid = !bad, quality = ifelse(bad, "poor", "good"),
    is_noisy = ifelse(bad, "yes", ""), quality = 1 - bad, bad_signal_quality = bad
  )
  for (i in seq_along(files)) {
    expect_identical(labelled_series(names(files)[i], files[[i]])$valid, !bad, info = i)
  }
  expect_warning(labelled_series("quality", 91:98), "unclear", class = "avnode_warning_label")
  expect_warning(labelled_series("flag", 1 - bad), "unclear", class = "avnode_warning_label")
  x <- quiet_read(csv_lines("time,artefact", cumsum(table_rr()[1:8]) / 1000, +bad))
  expect_identical(which(!x$valid), 3:4)
})
