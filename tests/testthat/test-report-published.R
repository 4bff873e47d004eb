test_that("the published section has the paper's tables and figures, from the compared rows", {
  set.seed(1)
  cohort <- made_up_cohort(crossover_sheet(n = 11), change = function(result, row) {
    result$trends$r_min_sp <- result$trends$refractory_node - 200
    result$trends[paste0(param_names, "_uncertainty")] <- 10
    result
  })
  cohort$summary$in_tests[cohort$summary$patient == 11] <- FALSE
  rows <- cohort$summary[cohort$summary$in_tests, ]
  cohort$cosinor <- cosinor_mixed(cohort$trends, parameters = "r_min_sp", method = "karlsson2022")
  folder <- withr::local_tempdir()
  text <- as.character(published_section(cohort, folder))

  on_drug <- rows$r_min_sp_window_mean[rows$treatment == "drug"]
  expect_match(text, sprintf("%.0f \u00b1 %.0f*", mean(on_drug), stats::sd(on_drug)), fixed = TRUE)
  expect_match(text, "drug: 10 pairs")
  expect_match(text, "Total</td><td[^>]*>20<")
  expect_match(text, "Draw no conclusion from its p values")
  expect_setequal(list.files(folder), sprintf("figure-%d.png", 5:7))

  cohort$cosinor <- NULL
  cohort$trends$r_min_sp_uncertainty <- NULL
  expect_match(as.character(published_section(cohort, folder)), "Figure 6 needs.*5 and 7 need")
})
