methods_of <- function(estimator, ..., tracked = TRUE) {
  settings <- c(list(...), window = 1000, step = 108, smooth = 3600, cn_refractory = list(NULL))
  paste(
    estimator_methods(estimator, setting_reader(settings_table(settings)), tracked), collapse = " "
  )
}

test_that("the methods name the estimator that ran, and no other", {
  marks <- c(
    trained = "neural networks", sampler = "sequential Monte Carlo", ga = "genetic algorithm"
  )
  for (estimator in names(marks)) {
    expect_identical(names(which(vapply(marks, grepl, NA, methods_of(estimator)))), estimator)
  }
  expect_match(
    methods_of("ga", tracked = FALSE), "algorithm of Karlsson et al. (2021)", fixed = TRUE
  )
})

test_that("the methods follow the settings", {
  expect_match(methods_of("trained"), "1,000 valid .* 108 s.* pooled .* period was estimated")
  changed <- methods_of(
    "trained",
    window = 2000, smooth = 0, cn_refractory = 250, ordered = FALSE, bounds = list(r_min_sp = 1:2)
  )
  expect_match(changed, "2,000 valid .* fixed at 250 ms.* except as listed.* not required")
  expect_false(grepl("pooled", changed))
  expect_false(grepl("pooled|penalty", methods_of("ga", match_rate = FALSE)))
  unchecked <- setting_reader(settings_table(list(check_rhythm = FALSE)))
  expect_match(selection_methods(unchecked, "annotated")[1], "not checked")
})
