test_that("an empty label is not a normal beat", {
  expect_identical(which(!labelled_series("label", replace(rep("N", 8), 4, ""))$valid), 4:5)
  sparse <- csv_lines("rr,label", table_rr()[1:8], replace(character(8), 4, "V"))
  expect_error(quiet_read(sparse), 'normal = ""', class = "avnode_error_label")
  expect_identical(which(!quiet_read(sparse, normal = "")$valid), 4:5)
  expect_true(all(labelled_series("label", "")$valid))
})

test_that("a series survives being saved as a table", {
  x <- rr_series(long_rr(), af = 1:300 > 50, valid = 1:300 != 70)
  path <- local_path("a.csv")
  for (write in list(utils::write.csv, utils::write.csv2, utils::write.table)) {
    write(x, path)
    kept <- c("time", "rr", "valid", "af")
    expect_equal(as.data.frame(quiet_recording(path))[kept], as.data.frame(x)[kept])
  }
})

test_that("a remark, a diagnosis or the patient's sex labels no beat", {
  x <- labelled_series("sex,diagnosis,comment", "F", "AF", c("AF?", rep("", 7)))
  expect_equal(x, rr_series(table_rr()[1:8]))
})

test_that("a rhythm column marks the AF, on every row or where it changes", {
  af <- rep(c(FALSE, TRUE, FALSE), c(2, 4, 2))
  files <- list(
    rhythm = ifelse(af, "AFIB", "N"), Rhythm = ifelse(af, "Atrial fibrillation", "Sinus rhythm"),
    is_af = +af, AF = af, label = ifelse(af, "AF", "SR"), notes = ifelse(af, "AF", "AFL"),
    aux_note = c("(N", "", "(AFIB", "", "", "", ")", "")
  )
  for (name in names(files)) {
    x <- labelled_series(name, files[[name]])
    expect_identical(x$af, af, info = name)
    expect_identical(x$valid[-3], af[-3], info = name)
  }
  expect_identical(attr(labelled_series("label", "N"), "rhythm"), "unknown")
  expect_warning(x <- labelled_series("rhythm", 1 + af), "unclear", class = "avnode_warning_label")
  expect_identical(attr(x, "rhythm"), "unknown")
})

test_that("a rhythm that is labelled as something else is never AF", {
  for (label in c("SND", "AVB", "Wandering pacemaker")) {
    expect_identical(labelled_series("rhythm", label)$af, rep(FALSE, 8))
  }
  expect_false(any(quiet_recording(user_file("vitaldb-6299.csv"))$valid))
})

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
