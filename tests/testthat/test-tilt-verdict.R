# The verdict on an A_R of 0.88 in eight patients whose lower edge, of 500 ms, changes by `edge`.
judged <- function(edge = -60, cycle = 0, poor = FALSE, factor = "refractory", ...) {
  tone <- data.frame(
    patient = "group", position = "up", factor, estimate = 0.88, determined = TRUE,
    lower_95 = 0.85, upper_95 = 0.91, at_limit = FALSE
  )
  changes <- data.frame(
    patient = 1:8, position = "up", reference = 500, edge = edge + c(-10, 10), cycle, poor
  )
  judge_tone(utils::modifyList(tone, list(...)), changes, "group")
}

test_that("a change is found only if the lower edge agrees and the atria cannot explain it", {
  found <- judged()
  expect_identical(c(found$verdict, found$grade, found$atrial_note), c("found", "measured", ""))
  expected <- stats::t.test(-60 + rep(c(-10, 10), 4))$conf.int
  expect_equal(c(found$edge_lower, found$edge_upper), expected[1:2])
  expect_identical(judged(upper_95 = 1.01)$verdict, "not found")
  expect_match(judged(edge = -5)$reason, "do not confirm")
  expect_match(judged(edge = 60)$reason, "do not confirm")
  expect_match(judged(cycle = 46)$reason, "atrial rate could explain")
  expect_identical(judged(cycle = 44)$verdict, "found")
  expect_identical(judged(factor = "delay")$verdict, "cannot tell")
  expect_match(judged(determined = FALSE, at_limit = TRUE)$reason, "beyond the range")
})

test_that("without an atrial rate the verdict says so, and a small change is not found", {
  expect_identical(judged(cycle = NA)$verdict, "found")
  expect_match(judged(cycle = NA)$atrial_note, "not measured")
  expect_identical(judged(edge = -30, cycle = NA)$verdict, "cannot tell")
})

test_that("a poor fit in most patients withdraws the grade and the verdict", {
  expect_identical(judged(poor = 1:8 <= 4)$grade, "measured")
  withdrawn <- judged(poor = 1:8 <= 5)
  expect_identical(c(withdrawn$grade, withdrawn$verdict), c("poor fit", "cannot tell"))
})

test_that("a patient whose RR intervals no set reproduces is a poor fit", {
  set.seed(1)
  usual <- av_simulate(av_params(), atrial_pearson(150, 20), 2500)
  data <- tilt_data(list(usual = usual, slow = stepped_rr(900, 1400)), check_rhythm = FALSE)
  fit <- suppressWarnings(tilt_fit(data, tilt_population(data, n_candidates = 2000), "patient"))
  expect_identical(fit$grade == "poor fit", fit$patient == "slow")
})

test_that("the lower edge's standard error is its scatter between samples", {
  set.seed(1)
  edges <- do.call(rbind, replicate(300, lower_edge(400 + stats::rgamma(450, 2, 0.01)), FALSE))
  expect_equal(mean(edges$rr_p5), 400 + stats::qgamma(0.05, 2, 0.01), tolerance = 0.005)
  expect_equal(mean(edges$rr_p5_se), stats::sd(edges$rr_p5), tolerance = 0.12)
})

test_that("a rate that is the same in every position is not a measured change", {
  changes <- function(afr) {
    metrics <- data.frame(
      patient = rep(1:3, each = 2), position = c("supine", "up"), afr, rr_p5 = 400, rr_p5_se = 2,
      slow_variation = 0.02
    )
    position_changes(list(metrics = metrics, events = data.frame(from = 0:5, to = 1:6)))$cycle
  }
  expect_identical(changes(c(5, 5, 6, 6, 7, 7)), rep(NA_real_, 3))
  expect_equal(changes(c(5, 5, 5, 4, 4, 5)), c(0, 50, -50))
})
