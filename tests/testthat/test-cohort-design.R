mesor_effects <- function(sheet, ...) {
  trends <- merge(sheet, data.frame(hour = 6 * 0:3))
  trends$a <- trends$level + stats::rnorm(nrow(trends), 0, 0.1)
  fit <- cosinor_mixed(trends, parameters = "a", ...)
  c(fit$fixed$estimate[fit$fixed$term == "mesor"][-1], fit$covariates$estimate)
}

test_that("a period's effect is not given to the drug that mostly comes second", {
  set.seed(1)
  sheet <- crossover_sheet(c(baseline = 0, drug = 0), 12)
  sheet$period <- c(rep(1:2, 9), rep(2:1, 3))
  sheet$level <- sheet$level + 60 * sheet$period
  expect_lt(max(abs(mesor_effects(sheet) - c(0, 60))), 5)
  expect_gt(mesor_effects(sheet[names(sheet) != "period"]), 25)
})

test_that("where the baseline always comes first, the later periods are still adjusted for", {
  set.seed(1)
  sheet <- crossover_sheet(c(baseline = 0, x = 0, y = 30), 12)
  sheet$period <- c(rep(1:3, 9), rep(c(1, 3, 2), 3))
  sheet$level <- sheet$level + c(0, -40, 40)[sheet$period]
  expect_message(effects <- mesor_effects(sheet), class = "avnode_message_period")
  expect_lt(max(abs(effects - c(0, 30))), 5)
  sheet$period[sheet$period == 1] <- NA
  expect_equal(suppressMessages(mesor_effects(sheet)), effects, tolerance = 0.01)
})

test_that("covariates in parallel groups agree with lm(), and bad ones are refused", {
  set.seed(1)
  sheet <- data.frame(patient = 1:14, treatment = rep(c("baseline", "drug"), each = 7))
  sheet$sex <- c("f", "m")
  sheet$age <- stats::rnorm(14, 60 + 10 * (sheet$treatment == "drug"), 5)
  sheet$level <- 300 + 3 * sheet$age + stats::rnorm(14, 0, 5)
  expected <- unname(coef(stats::lm(level ~ treatment + age + sex, sheet))[-1])
  expect_equal(mesor_effects(sheet, covariates = c("age", "sex")), expected, tolerance = 0.02)
  sheet$arm <- sheet$treatment
  expect_error(mesor_effects(sheet, covariates = "arm"), "cannot be told")
  sheet$age[3] <- NA
  expect_warning(without <- mesor_effects(sheet, covariates = "age"), 'patient "3"')
  expected <- unname(coef(stats::lm(level ~ treatment + age, sheet))[-1])
  expect_equal(without, expected, tolerance = 0.02)
  sheet$age <- NA
  expect_error(mesor_effects(sheet, covariates = "age"), "No patient has every covariate")
})

test_that("a covariate that follows the treatment, or one too many, gets a caution", {
  set.seed(1)
  sheet <- crossover_sheet(n = 12)
  on_drug <- sheet$treatment == "drug"
  sheet$dose <- on_drug * rep(c(5, 10, 400), each = 2)
  sheet$pulse <- stats::rnorm(12, 90, 15)[sheet$patient] - 12 * on_drug + stats::rnorm(24)
  sheet$age <- stats::rnorm(12, 70, 8)[sheet$patient] + 0.1 * on_drug
  sheet$sex <- rep(c("f", "m"), each = 2)
  sheet$site <- rep(c("a", "b", "c"), each = 2)
  expect_match(covariate_cautions(sheet, "dose"), "dose follows the treatment")
  expect_match(covariate_cautions(sheet, "pulse"), "pulse follows the treatment")
  expect_length(covariate_cautions(sheet, c("age", "sex")), 0)
  expect_match(covariate_cautions(sheet, c("age", "site")), "too many .* 3 terms for 12 patients")
})
