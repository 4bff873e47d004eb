test_that("repeating recordings does not make a study seem larger", {
  set.seed(1)
  once <- crossover_sheet(c(baseline = 0, drug = 3))
  once$patient <- factor(once$patient)
  often <- once[rep(1:12, 4), ]
  often$level <- often$level + rep(c(-1, 1), each = 24)
  effect <- function(sheet) {
    fit <- fit_recording_model(cbind(mean = sheet$level), sheet, NULL)
    level_effect(fit, c("drug", "baseline"), 0.95)
  }
  expect_equal(effect(often), effect(once))
})

test_that("a covariate that rests on one patient gets no interval", {
  set.seed(1)
  sheet <- data.frame(patient = factor(1:8), treatment = factor("baseline"), age = 61:68)
  sheet$sex <- rep(c("f", "m"), c(1, 7))
  fit <- fit_recording_model(cbind(mean = stats::rnorm(8)), sheet, c("age", "sex"))
  expect_identical(is.na(covariate_effects(fit, 0.95)$p), c(FALSE, TRUE))
})
