test_that("the summary gives each effect in words, with its unit and the sign of its table", {
  set.seed(1)
  cohort <- made_up_cohort(crossover_sheet(c(baseline = 0, drug = -50)))
  found <- summary(cohort)
  amounts <- round(unlist(cohort$effects[1, c("estimate", "lower", "upper")]))
  expect_match(found$findings[1], sprintf(
    "^Rate-limiting refractory period, drug minus baseline: %d ms \\(%d to %d\\) in 6 against 6 pa",
    amounts[1], amounts[2], amounts[3]
  ))
  expect_match(found$findings[1], "shorter on drug")
  expect_match(found$findings[2], "bpm .* higher on drug")
  expect_match(found$rhythm[1], "swings (29|30|31) ms .* longest at 0(3:5|4:0)")
  expect_match(found$rhythm[2], "amplitude, drug minus baseline: -?[01][.][0-9] ms")
  expect_output(print(found), "cannot tell")
  expect_warning(summary(cohort, by = "hour"), class = "avnode_warning_unused")
})
