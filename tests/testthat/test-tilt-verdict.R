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

test_that("slow variation is that of the parts' true means, and nothing for steady intervals", {
  set.seed(1)
  means <- c(700, 760, 800, 840, 900)
  variation <- function(means) slow_variation(stats::rnorm(500, rep(means, each = 100), 200))
  squared <- function(means) mean(replicate(200, variation(means))^2)
  expect_equal(sqrt(squared(means)) / (stats::sd(means) / 800), 1, tolerance = 0.04)
  expect_lt(sqrt(squared(rep(800, 5))), 0.02)
})

test_that("sham tests on real AF seldom show a change, and would without the drift", {
  set.seed(1)
  x <- suppressMessages(read_rr(shared_path("data", "ltafdb", "208.atr")))
  recordings <- lapply(rlang::set_names(1:12), function(i) {
    part <- x[x$time > 3600 * i & x$time <= 3600 * i + 920, ]
    rr_series(part$rr, valid = part$valid)
  })
  data <- tilt_data(recordings, afr = lapply(recordings, \(x) 6.8), check_rhythm = FALSE)
  population <- suppressWarnings(tilt_population(data, n_sets = 4, n_candidates = 2000))
  evidence <- tone_evidence(data, population, c(0.75, 1.25))
  changed <- function(evidence) {
    tone <- suppressWarnings(summarise_tone(evidence, "patient", 0.9))
    with(tone[tone$factor == "refractory", ], mean(lower > 1 | upper < 1))
  }
  expect_lte(changed(evidence), 0.13)
  evidence$changes$drift <- 1e-6
  expect_gt(changed(evidence), 0.2)
})
