test_that("the strips show clean beats, an ectopic one, and the worst of the signal", {
  withr::local_seed(1)
  samples <- matrix(stats::rnorm(6000, sd = rep(c(1, 1, 1, 1, 5, 1), each = 1000)))
  signal <- new_ecg("II", 100, 6000, new_start(), samples = samples)
  beats <- data.frame(time = seq(0.5, 59.5, 0.7))
  beats$normal <- !seq_len(nrow(beats)) %in% 5
  x <- rr_from_beats(beats)
  strips <- choose_strips(signal, beats, x)
  expect_identical(strips$name, c("typical", "ectopic", "worst"))
  expect_gte(strips$from[1], 10)
  expect_identical(strips$from[2:3], c(0, 40))

  attr(beats, "unreadable") <- data.frame(from = c(12, 25), to = c(13, 33))
  beats$normal <- TRUE
  expect_identical(choose_strips(signal, beats, x)$from[-1], 20)
})
