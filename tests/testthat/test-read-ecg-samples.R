test_that("any stretch equals that part of the whole, whatever the packing", {
  withr::local_seed(1)
  for (record in c("100_3chan", "310derive", "311derive", "041s/041s", "test01_00s_skewframe")) {
    ecg <- read_ecg(shared_path("data", "wfdb-formats", record))
    whole <- ecg_samples(ecg, 0, ecg$n_samples)
    for (first in sample(ecg$n_samples - 1, 10)) {
      n <- sample(ecg$n_samples - first, 1)
      expect_identical(ecg_samples(ecg, first, n), whole[first + seq_len(n), , drop = FALSE])
    }
  }
})

test_that("a file that goes away after opening is named", {
  ecg <- read_ecg(path <- write_ishne(random_digital(), local_path("a.ecg")))
  unlink(path)
  expect_error(as.matrix(ecg), "moved or cut", class = "avnode_error_file")
})
