# Two hours a recording leave out the cosinor, which takes most of the time.
drug_study <- function(effect, slowing = 1, error_hz = 0.005, ...) {
  sheet <- crossover_sheet(c(baseline = 0, drug = effect))
  sheet$afr <- (5.7 + sheet$patient / 10) * ifelse(sheet$treatment == "drug", slowing, 1) +
    stats::rnorm(nrow(sheet), 0, error_hz)
  made_up_cohort(sheet, hours = 2, ...)
}

test_that("an effect that slower atria could explain is no finding, and a larger one is", {
  set.seed(1)
  leak <- drug_study(29, 0.8)
  expect_lt(node_row(leak$effects)$p_adjusted, 0.001)
  expect_identical(node_row(leak$effects)$verdict, "cannot tell")
  expect_match(summary(leak)$findings[1], "atrial rate could explain up to 42 ms")
  expect_identical(leak$effects$verdict[leak$effects$parameter == "afr"], "found")
  alone <- node_row(drug_study(29)$effects)
  expect_identical(c(alone$verdict, alone$caveat), c("found", ""))
  expect_identical(node_row(drug_study(80, 0.8)$effects)$verdict, "found")
})

test_that("a rate that is copied to a patient's rows is unmeasured, but not between groups", {
  set.seed(1)
  copied <- drug_study(29, error_hz = 0)
  expect_false(any(copied$summary$afr_measured))
  expect_match(node_row(copied$effects)$caveat, "unnoticed change.*was not measured")
  expect_identical(node_row(copied$effects)$verdict, "cannot tell")

  rows <- data.frame(patient = rep(1:4, each = 3), treatment = c("a", "b", "c"))
  expect_identical(copied_rates(rows, c(1, 1, 2, 3, 3, 4, 5, 5, 6, 7, 7, 8)), rows$treatment != "c")
  expect_false(any(copied_rates(rows, c(1, 1, 2:11)))) # one tie is chance
  groups <- data.frame(patient = rep(1:4, each = 2), treatment = rep(c("a", "b"), each = 4))
  expect_false(any(copied_rates(groups, groups$patient)))
  expect_true(all(copied_rates(groups, rep(6, 8))))
})

test_that("one trend given for both of a patient's recordings is unmeasured", {
  rows <- data.frame(
    patient = rep(1:3, each = 2), treatment = c("a", "b"), status = "done", afr_source = "trend",
    afr = 6 + 1:6 / 100
  )
  measured <- function(trends) {
    sources <- lapply(trends, \(i) list(arguments = list(afr = data.frame(afr = i))))
    has_measured_afr(rows, sources, TRUE)
  }
  expect_false(any(measured(rows$patient)))
  expect_true(all(measured(1:6)))
})

test_that("an effect that the shortest RR intervals do not share is no finding", {
  set.seed(1)
  cohort <- drug_study(60, change = function(result, row) {
    result$trends$rr_p5 <- stats::rnorm(1, 400, 5)
    result
  })
  expect_identical(node_row(cohort$effects)$verdict, "cannot tell")
})

test_that("a guessed atrial rate is never tested, and is named beside the verdict", {
  set.seed(1)
  cohort <- drug_study(60, 0.8, change = \(result, row) replace(result, "afr_source", "estimated"))
  expect_identical(
    unlist(node_row(cohort$effects)[c("verdict", "caveat")], use.names = FALSE),
    c("found", "The atrial rate was not measured.")
  )
  expect_match(summary(cohort)$findings[1], "atrial rate was not measured")
  expect_identical(cohort$effects$verdict[cohort$effects$parameter == "afr"], "not tested")
  for (tests in list(cohort$tests, compare_treatments(cohort$trends)$tests)) {
    expect_identical(tests$p[tests$value == "afr"], NA_real_)
  }
})

test_that("what is only assumed, or fitted poorly, is marked in every table and gives no finding", {
  set.seed(1)
  grades <- c(refractory_node = "poor fit", refractory_sp = "assumed")
  cohort <- made_up_cohort(crossover_sheet(n = 4), change = function(result, row) {
    c(result, list(evidence = data.frame(quantity = names(grades), grade = unname(grades))))
  })
  for (table in cohort[c("effects", "tests", "fixed_effects", "rhythms")]) {
    expect_identical(table$grade, unname(grades[table[[1]]]))
  }
  expect_identical(node_row(cohort$effects)$verdict, "cannot tell")
  expect_false("found" %in% node_row(cohort$fixed_effects)$verdict)
  expect_output(print(cohort$comparison), "refractory_sp [assumed]", fixed = TRUE)
  expect_output(print(cohort$cosinor), "refractory_node [poor fit]", fixed = TRUE)
})

test_that("the middle recording's grade is one that some recording has", {
  trends <- data.frame(patient = 1:2, treatment = "a", delay_sp_grade = c("measured", "poor fit"))
  expect_identical(cohort_grades(trends)$grade, "poor fit")
})
