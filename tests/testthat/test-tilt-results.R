test_that("the protocol follows the times and the baseline, and assumes no atrial change", {
  rows <- data.frame(
    patient = "a", path = "a", position = c("head-up", "head-down", "supine"),
    from = c(700, 0, 100), to = c(900, 100, 700)
  )
  expect_identical(sheet_protocol(rows, NULL)$position, c("head-down", "supine", "head-up"))
  protocol <- sheet_protocol(rows, "supine")
  expect_equal(protocol$end, c(600, 700, 900))
  expect_length(unique(protocol$mu), 1)
})

test_that("a finding is called a change only if it is determined and its interval excludes none", {
  tone <- data.frame(
    position = "up", factor = "refractory", estimate = c(0.95, 1.1, 1.01, 0.8),
    lower = c(0.93, 1.05, 0.98, 0.75), upper = c(0.97, 1.15, 1.04, 0.99),
    determined = c(TRUE, TRUE, TRUE, FALSE)
  )
  expect_identical(sub("^Refractory period, up: ", "", describe_tone(tone, "rest", 0.9)), c(
    "shorter than rest (-5.0%; 90% interval -7.0% to -3.0%).",
    "longer than rest (+10.0%; 90% interval +5.0% to +15.0%).",
    "no clear change from rest (+1.0%; 90% interval -2.0% to +4.0%).",
    "these recordings cannot tell."
  ))
})

test_that("a model that misses the patients' statistics is flagged", {
  check <- data.frame(
    model = rep(c("observed", "original", "extended"), each = 2),
    mean_rr = c(600, 500, 600, 600, 610, 510), rmssd = c(200, 180, 200, 200, 190, 135)
  )
  expect_match(model_miss_flags(check), "RMSSD by up to 25%")
  expect_length(example_tilt()$result$flags, 0)
})
