test_that("a cohort's plots show its own means, effects and curves", {
  set.seed(1)
  cohort <- made_up_cohort(crossover_sheet(n = 4))
  for (type in c("patients", "effects", "curves")) expect_draws(plot(cohort, type))
  drawn <- function(type) plot(cohort, type, parameters = "refractory_node")$data
  expect_setequal(drawn("patients")$value, cohort$means$refractory_node)
  expect_identical(drawn("effects")$upper, cohort$effects$upper[1])
  curves <- drawn("curves")
  expect_identical(curves$hour[which.max(curves$estimate)], 4)
  expect_error(plot(cohort, parameters = "age"), class = "avnode_error_argument")
})
