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
