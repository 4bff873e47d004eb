test_that("patients are drawn on any measure, and a poor fit is named", {
  expect_plot(plot(drawn_cohort(), parameters = c("refractory_node", "rr_p5")))
})

test_that("each effect shows its verdict", {
  parameters <- c("refractory_node", "heart_rate", "delay_fp")
  expect_plot(plot(drawn_cohort(), "effects", parameters = parameters), both_widths)
  # By default it leaves out the delay, which these recordings do not measure.
  expect_setequal(plot(drawn_cohort(), "effects")$data$parameter, parameters[1:2])
})

test_that("periods are drawn against the first", {
  expect_plot(plot(drawn_cohort(), "periods"))
})

test_that("a drug's effect is drawn for each period", {
  rows <- plot(drawn_cohort(), "period_effects", parameters = "heart_rate")$data
  expect_identical(rows$upper, drawn_cohort()$period_effects$upper[5:8])
  expect_identical(levels(rows$time_period), c("night", "day"))
})

test_that("a cohort's plots show its own means, effects and curves", {
  set.seed(1)
  cohort <- made_up_cohort(crossover_sheet(n = 4))
  drawn <- function(type) plot(cohort, type, parameters = "refractory_node")$data
  expect_setequal(drawn("patients")$value, cohort$means$refractory_node)
  columns <- c("upper", "verdict")
  expect_equal(drawn("effects")[columns], cohort$effects[1, columns], ignore_attr = TRUE)
  curves <- drawn("curves")
  expect_identical(curves$hour[which.max(curves$estimate)], 4)
  expect_error(plot(cohort, parameters = "age"), class = "avnode_error_argument")
})

test_that("effects in each period are those against the baseline, not those between drugs", {
  cohort <- drawn_cohort()
  against_baseline <- cohort$period_effects
  between_drugs <- transform(against_baseline, reference = "another drug", estimate = 1000)
  cohort$period_effects <- rbind(against_baseline, between_drugs)
  rows <- plot(cohort, "period_effects", parameters = "heart_rate")$data
  expect_identical(rows$estimate, against_baseline$estimate[5:8])
})
