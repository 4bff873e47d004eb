# The verdicts on the baseline's amplitude and on the drug's effect on it. The refractory period
# swings by `node` ms on the two treatments, and the atrial cycle by `cycle` ms.
amplitude_verdicts <- function(node, cycle, change = identity) {
  sheet <- crossover_sheet(c(baseline = 0, drug = 0))
  trends <- stack_tables(lapply(seq_len(nrow(sheet)), function(i) {
    arm <- as.integer(sheet$treatment[i])
    afr <- 1000 / (170 + sheet$patient[i] + cycle[arm] * cos(pi * (0:23 - 20) / 12))
    day <- made_up_result(sheet$level[i], afr = afr, amplitude = node[arm])$trends
    data.frame(patient = sheet$patient[i], treatment = sheet$treatment[i], change(day))
  }))
  fixed <- cosinor_mixed(trends, parameters = "refractory_node")$fixed
  fixed[fixed$term == "amplitude", c("verdict", "caveat")]
}

test_that("a daily amplitude must exceed what the atria's own daily course could explain", {
  set.seed(1)
  expect_identical(amplitude_verdicts(c(15, 30), c(2, 2))$verdict, c("found", "found"))
  expect_identical(amplitude_verdicts(c(15, 30), c(20, 40))$verdict, rep("cannot tell", 2))
  # The atrial amplitude is the same on both, but the drug turns it by 12 hours.
  expect_identical(amplitude_verdicts(c(15, 30), c(-10, 10))$verdict, c("found", "cannot tell"))
})

test_that("one atrial rate for a whole day does not measure its course", {
  set.seed(1)
  found <- amplitude_verdicts(c(15, 60), c(0, 0))
  expect_identical(found$verdict, c("cannot tell", "found"))
  expect_match(found$caveat, "not followed through the day")
})

test_that("shortest RR intervals that swing the other way confirm no amplitude", {
  set.seed(1)
  found <- amplitude_verdicts(c(30, 60), c(2, 2), \(day) replace(day, "rr_p5", 900 - day$rr_p5))
  expect_identical(found$verdict, rep("cannot tell", 2))
})
