test_that("short recordings stay out of Table 3, unless all are short", {
  set.seed(1)
  sheet <- cbind(crossover_sheet(), Age = rep(61:66, each = 2))
  cohort <- made_up_cohort(sheet, "Age", function(result, row) {
    if (row$patient == 1 && row$treatment == "drug") made_up_result(900, 5) else result
  })
  expect_identical(cohort$recordings$in_tests, 1:12 != 2)
  expect_identical(cohort$tests$value[1], "refractory_node")
  expect_identical(cohort$tests$n_pairs[1], 5)
  expect_identical(suppressMessages(compare_treatments(cohort$trends))$tests$n_pairs[1], 5)
  expect_equal(cohort$effects$estimate[1], 50, tolerance = 0.1)
  expect_identical(cohort$exclusions$left_out, "recording, from all comparisons")
  expect_identical(cohort$means$Age, sheet$Age)
  expect_identical(cohort$cosinor$covariates$covariate[1], "Age")

  short <- made_up_cohort(sheet, change = function(result, row) made_up_result(row$level, 2))
  expect_identical(short$tests$n_pairs[1], 6)
  expect_match(summary(short)$trust, "less than a day", all = FALSE)
})

test_that("the limits in hours decide what is compared, and the flow counts each reason", {
  set.seed(1)
  sheet <- data.frame(patient = 1:12, treatment = c("baseline", "drug"), level = 401:412)
  sheet$age <- replace(61:72, 4, NA)
  change <- function(result, row) {
    switch(paste(row$patient), "1" = list(error = "empty"), "2" = made_up_result(400, 10), result)
  }
  cohort <- made_up_cohort(sheet, "age", change, start = NULL)
  reasons <- c("could not be analysed", "under 12 h of AF, or a span under 20 h", "age is missing")
  expect_identical(cohort$summary$not_compared[1:5], c(reasons[1:2], "", reasons[3], ""))
  expect_identical(unique(cohort$flow$reason), c("", reasons))
  expect_identical(cohort$flow$recordings, c(6L, 6L, 1L, 0L, 0L, 1L, 0L, 1L, 5L, 4L))
  for (table in cohort[c("effects", "tests", "sensitivity")]) {
    expect_identical(c(table$n_patients[1], table$n_reference[1]), c(4, 5))
  }
  expect_match(summary(cohort)$study, "9 recordings are compared .* 5 patients on baseline, 4 pat")
  expect_setequal(plot(cohort)$data$patient, cohort$summary$patient[cohort$summary$in_tests])
  ages <- cohort$characteristics[cohort$characteristics$covariate == "age", ]
  expect_equal(c(ages$mean, ages$sd), c(67, 69, sqrt(10), stats::sd(c(66, 68, 70, 72))))

  lenient <- made_up_cohort(sheet, change = change, start = NULL, limits = c(data = 8, span = 8))
  expect_identical(lenient$summary$in_tests, 1:12 != 1)
})

test_that("lm() on the summary gives the effect, and no name has two numbers", {
  set.seed(1)
  sheet <- data.frame(patient = 1:9, treatment = rep(c("baseline", "drug"), 4:5), age = 9:1 %% 4)
  sheet$level <- stats::rnorm(9, 450, 40)
  # A skewed day, whose mean window is far from its median one.
  cohort <- made_up_cohort(sheet, "age", start = NULL, change = function(result, row) {
    skewed <- c("refractory_node", "rr_p5")
    result$trends[skewed] <- result$trends[skewed] + 30 * stats::rexp(24)^2
    result
  })
  for (name in c("refractory_node", "rr_p5", "rr_p5_window_mean", "heart_rate")) {
    fit <- stats::lm(cohort$summary[[name]] ~ treatment + age, cohort$summary)
    expect_equal(cohort$effects$estimate[cohort$effects$parameter == name], coef(fit)[[2]])
  }
  for (table in cohort[c("means", "recordings")]) {
    expect_identical(table, cohort$summary[names(table)])
  }
})

test_that("absolute paths start from the folder that they share", {
  expect_identical(relative_paths(c("/a/b/1.txt", "x/2.txt")), c("1.txt", "x/2.txt"))
  expect_identical(relative_paths(c("C:\\a\\b\\1", "C:/a/c/1")), c("b/1", "c/1"))
})

test_that("a cohort in which nothing could be analysed still prints", {
  cohort <- made_up_cohort(crossover_sheet(n = 1), change = function(...) list(error = "broken"))
  expect_output(print(cohort), "0 of 2 recordings")
  expect_output(print(summary(cohort)), "leave out 2 of the 2 recordings")
  expect_error(plot(cohort), class = "avnode_error_too_short")
})

test_that("a recording that needed another estimator is left out of every table", {
  set.seed(1)
  cohort <- made_up_cohort(crossover_sheet(n = 2), hours = 2, change = function(result, row) {
    if (row$patient == 1 && row$treatment == "baseline") result$estimator <- "sampler"
    result
  })
  expect_identical(cohort$recordings$status, c("failed", "done", "done", "done"))
  expect_match(cohort$recordings$notes[1], "by the sampler and the others by the trained")
  expect_identical(nrow(cohort$means), 3L)
  expect_identical(c(cohort$summary$refractory_node[1], cohort$summary$af_burden[1]), c(NA, 1))
})
