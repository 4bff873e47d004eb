test_that("a grade needs both a narrow interval and a steady estimate", {
  expect_identical(
    grade_of(c(0.9, 0.9, 0.9, 0.5, 0.2, NA), c(0.05, 0.2, 0.4, 0, 0, 0)),
    grade_names[c(1, 2, 3, 2, 3, 3)]
  )
  evidence <- posterior_fit()$evidence
  expect_identical(grade_in(evidence, "refractory_node"), "measured")
  expect_false(grade_in(evidence, "delay_fp") == "measured")
})

test_that("an estimate on a bound is flagged, but not one at zero, nor a given one", {
  prior <- list(
    lower = c(afr = 4, r_delta_sp = 0, cn_refractory = 250),
    upper = c(afr = 9, r_delta_sp = 700, cn_refractory = 250)
  )
  flags <- function(afr) {
    posterior_flags(cbind(afr = afr, r_delta_sp = 1, cn_refractory = 250), prior)
  }
  expect_match(flags(4.16), "afr presses on its lower bound of 4 Hz")
  expect_match(flags(c(6, 8.9)), "upper bound of 9 Hz in 50% of windows")
  expect_identical(flags(6), character())
})

test_that("regular input and drift are found where they are, and not where they are not", {
  set.seed(1)
  tone <- av_tone(data.frame(time = 0:60 * 30, value = exp(0.14 * sin(0:60))))
  realistic <- as.data.frame(
    av_fit(av_simulate(av_params(), atrial_pearson(167, 20), 2000, tone), 6, effort = 0.1)
  )
  published <- as.data.frame(posterior_fit())
  expect_lt(realistic$atrial_cv, 0.3)
  expect_gt(published$atrial_cv, 0.55)
  expect_equal(realistic$drift, 0.09, tolerance = 0.4)
  expect_lt(published$drift, 0.03)
})

test_that("flutter and bigeminy are unlike the training, and AF is not", {
  set.seed(1)
  flutter <- 220 * sample(2:4, 1000, TRUE) + stats::rnorm(1000, 0, 8)
  bigeminy <- rep(c(450, 1000), 500) + stats::runif(1000, 0, 60)
  real <- valid_runs(read_rr(shared_path("data", "ltafdb", "12.atr")))[1:1000]
  portraits <- vapply(list(flutter, bigeminy, real), portraits_of, reference_portrait()[, 1])
  expect_identical(is_unfamiliar(portraits, engine_settings()), c(TRUE, TRUE, FALSE))
  expect_identical(posterior_fit()$flags, character())
})

test_that("an AV node with one pathway gets no measured pathway, and the model's own does", {
  set.seed(1)
  # Impulses add up to a threshold once the node has recovered (after Cohen et al. 1983).
  summation <- function(period, step) {
    period + vapply(1:1500, function(i) {
      waits <- 50 + stats::rexp(12, 1 / 110)
      sum(waits[seq_len(match(TRUE, cumsum(stats::runif(12, 0.5, 1.5) * step) > 1))]) - 50
    }, 0)
  }
  for (step in c(0.5, 0.7, 0.9)) {
    evidence <- av_fit(summation(400, step), 6.25, check_rhythm = FALSE, effort = 0.3)$evidence
    expect_false(any(evidence$grade[-1] == "measured"))
  }
  expect_identical(grade_in(posterior_fit()$evidence, "slow_share"), "measured")
})

test_that("a short fit is graded by the credible intervals that it reports", {
  set.seed(1)
  rr <- abs(run_patients(t(c(av_params(), cn_refractory = 250, afr = 6)), 80, 600, "series")$series)
  fit <- av_fit(rr[, 1], 6, check_rhythm = FALSE, effort = 0.1)
  width <- apply(confint(fit, fit$evidence$quantity, level = 0.9), 1, diff)
  narrowing <- unname(1 - width / trained_networks()$prior_width[names(width)])
  expect_lt(max(abs(fit$evidence$narrowing - narrowing)), 0.015)

  narrow <- cbind(refractory_node = 1:100, delay_sp = 1:100)
  evidence <- data.frame(quantity = colnames(narrow), grade = "measured", narrowing = 0.8)
  evidence$shift <- 0
  widened <- widen_evidence(evidence, narrow, t(t(narrow) * 2:1))
  expect_equal(widened$narrowing, c(0.6, 0.8))
  expect_identical(widened$grade, c("weakly measured", "measured"))
})
