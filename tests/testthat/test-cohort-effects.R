verdicts <- function(cohort) stats::setNames(cohort$effects$verdict, cohort$effects$parameter)

test_that("an effect is the paired difference, and one that may lie elsewhere says so", {
  set.seed(1)
  cohort <- made_up_cohort(crossover_sheet(c(baseline = 0, x = 50, y = 20)))
  means <- matrix(cohort$means$refractory_node, 3)
  expect_equal(
    unlist(cohort$contrasts[1, c("lower", "upper")]),
    stats::t.test(means[3, ] - means[2, ])$conf.int,
    ignore_attr = TRUE
  )
  expect_identical(
    verdicts(cohort)[c("refractory_node", "refractory_sp", "afr")],
    c(refractory_node = "found", refractory_sp = "cannot tell", afr = "not tested")
  )
  expect_true(all(cohort$sensitivity$agrees))
  expect_identical(verdicts(cohort)[["rr_p5"]], "found")
  expect_true(all(vapply(cohort[c("tests", "fixed_effects")], \(x) "rr_p5" %in% x[[1]], NA)))
})

test_that("an effect that lies in poor windows, or under one coupling node, is fragile", {
  set.seed(1)
  sheet <- crossover_sheet(c(baseline = 0, drug = 0))
  cohort <- made_up_cohort(sheet, change = function(result, row) {
    if (row$treatment == "drug") {
      raised <- c("refractory_node", "refractory_node_cn_shortest", "rr_p5")
      result$trends[c(TRUE, FALSE), raised] <- result$trends[c(TRUE, FALSE), raised] + 100
      result$trends$misfit <- c(3, 1)
    }
    result
  })
  expect_identical(cohort$recordings$poor_share, rep(c(0, 0.5), 6))
  expect_identical(verdicts(cohort)[["refractory_node"]], "fragile")
  checks <- subset(cohort$sensitivity, parameter == "refractory_node" & term == "mean")
  expect_identical(checks$agrees, c(FALSE, TRUE, FALSE))
  expect_match(summary(cohort)$findings[1], "not hold without poor windows, or with .* 250 ms")
})

test_that("the quick fit of one random effect gives lme4's intervals", {
  set.seed(1)
  trends <- planted_trends(6)
  # One recording is missing, and one covers so few hours that it counts for less.
  trends <- trends[-c(1:24, 100:120), ]
  trends$hour[73:75] <- c(0, 3, 6)
  fit <- function(keep_models) {
    trends$treatment <- baseline_first(trends$treatment, "baseline")
    estimator <- function(...) population_cosinor(..., keep_models = keep_models)
    cosinor_fitter(trends, character(), cosinor_pairs(trends), 0.95, estimator)(trends$a)
  }
  expect_s4_class(fit(TRUE)$models$mesor, "merMod")
  expect_equal(fit(FALSE)$effects, fit(TRUE)$effects, tolerance = 1e-4)
})

test_that("periods are compared within patients, and a drug's effect is given in each", {
  set.seed(1)
  sheet <- crossover_sheet(c(baseline = 0, drug = 0))
  asleep <- function(row) 1:2 + row$patient %% 3
  cohort <- made_up_cohort(sheet, hours = 6, amplitude = 0, change = function(result, row) {
    # One recording has no diary, and a level that would spoil a comparison between patients.
    if (row$patient == 1 && row$treatment == "baseline") {
      return(made_up_result(2000, 6))
    }
    raised <- grep("^refractory_node|rr_p5", names(result$trends))
    result$trends[asleep(row), raised] <- result$trends[asleep(row), raised] +
      if (row$treatment == "drug") 130 else 60
    c(result, list(period_windows = list(sleep = asleep(row))))
  })
  differences <- node_row(cohort$period_differences)
  trends <- cohort$trends[cohort$trends$treatment == "baseline" & cohort$trends$patient != 1, ]
  own <- vapply(split(trends, trends$patient), function(day) {
    inside <- asleep(list(patient = as.numeric(day$patient[1])))
    stats::median(day$refractory_node[inside]) - stats::median(day$refractory_node[-inside])
  }, 0)
  expect_equal(
    c(differences$lower[1], differences$upper[1]), stats::t.test(own)$conf.int,
    ignore_attr = TRUE
  )
  expect_identical(c(differences$n_patients, differences$n_reference), c(5, 6, 5, 6))
  expect_identical(differences$verdict, c("found", "found"))
  effects <- node_row(cohort$period_effects)
  expect_identical(effects$time_period, c("outside sleep", "sleep"))
  expect_identical(effects$verdict, c("not found", "found"))
  expect_equal(effects$estimate[2], 70, tolerance = 0.1)
  expect_identical(c(effects$n_patients, effects$n_reference), c(6, 6, 5, 5))
  expect_match(summary(cohort)$trust, "diary has no line for 1 recording,", all = FALSE)
  expect_match(
    paste(cohort_methods(cohort), collapse = " "),
    'period "sleep" was from 23:00 to 07:00.*compared "sleep" with "outside sleep"'
  )
  expect_match(summary(cohort)$periods[1], "on baseline, sleep minus outside sleep: (5|6). ms")
  text <- report_text(cohort_periods_section(cohort, "A sentence."))
  expect_match(text, "|sleep|drug minus baseline|", fixed = TRUE)
})

test_that("the period that most recordings have is the reference", {
  rows <- data.frame(time_period = c("nap", "awake", "awake", "sleep"))
  expect_identical(compared_periods(rows), c("awake", "nap", "sleep"))
})
