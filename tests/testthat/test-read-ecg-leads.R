test_that("signals derived from an ECG, and slow ones, are no leads", {
  choose <- function(names, rates) names[choose_leads(names, NULL, NULL, rates, 1)]
  expect_identical(choose(c("ECG", "ECG HR", "ECG_Quality", "ECG2"), c(250, 250, 250, 1)), "ECG")
  expect_identical(choose(c("ch1", "ch2", "Pulse"), c(250, 4, 250)), "ch1")
  expect_identical(choose(c("I", "II"), c(500, 125)), c("I", "II"))
  expect_message(expect_identical(choose(c("I", "II"), c(200, 256)), "II"), "lower rate")
})
