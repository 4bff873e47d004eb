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
  expect_match(changed, "2,000 valid .* fixed at 250 ms.* except as listed.* no order")
  expect_false(grepl("pooled", changed))
  expect_false(grepl("pooled|penalty", methods_of("ga", match_rate = FALSE)))
  unchecked <- setting_reader(settings_table(list(check_rhythm = FALSE)))
  expect_match(selection_methods(unchecked, "annotated")[1], "not checked")
})

test_that("a published method's paragraph follows its settings, and lists what still differs", {
  paragraph <- function(method, ordered = "NULL") {
    settings <- data.frame(
      setting = c("method", "ordered", "window", "step"), value = c(method, ordered, 1000, 108)
    )
    paste(estimator_methods("ga", setting_reader(settings), tracked = TRUE), collapse = " ")
  }
  expect_match(paragraph("karlsson2022"), "simulated counts.*no order.*differ from the paper")
  expect_no_match(paragraph("karlsson2022"), "penalty|passing over")
  expect_match(paragraph("karlsson2022", "TRUE"), "was required")
  expect_no_match(paragraph("ga"), "differ from the paper|no order")
})
