test_that("repeating recordings does not make a study seem larger", {
  set.seed(1)
  once <- crossover_sheet(c(baseline = 0, drug = 3))
  once$patient <- factor(once$patient)
  often <- once[rep(1:12, 4), ]
  often$level <- often$level + rep(c(-1, 1), each = 24)
  effect <- function(sheet) {
    fit <- fit_recording_model(cbind(mean = sheet$level), sheet, NULL)
    level_effect(fit, "drug", "baseline", 0.95)
  }
  expect_equal(effect(often), effect(once))
})
