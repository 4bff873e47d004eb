test_that("ectopic beats do not hide the burden, and gaps are no part of it", {
  af <- rep(c(FALSE, TRUE, FALSE, TRUE), c(60, 60, 30, 60))
  rr <- replace(ifelse(af, 500, 1000), 10, 9000)
  x <- rr_series(rr, af = af, normal = seq_along(rr) %% 3 != 0, start = "08:00")
  s <- summary(x)
  expect_equal(s$af_burden, 60 / (60 + 89))
  expect_equal(s$af_hours, 1 / 60)
  expect_equal(s$episodes, data.frame(
    time_start = c(68, 128), time_end = c(98, 158), hour = 8 + c(68, 128) / 3600, seconds = 30,
    intervals = 60L, heart_rate = 120
  ))
  expect_output(print(s), "AF, as annotated: 40.3% of the time \\(60 s\\), in 2 episodes")
  expect_equal(summary(x[x$af, ])$af_burden, 1)
})

test_that("five minutes without beats end an episode, and a short gap does not", {
  n_episodes <- function(gap_ms) {
    nrow(summary(rr_series(c(rep(700, 50), gap_ms, rep(700, 50)), af = rep(TRUE, 101)))$episodes)
  }
  expect_identical(c(n_episodes(290e3), n_episodes(310e3)), 1:2)
})

test_that("the intervals decide only where there is no label", {
  rr <- paroxysm_rr()
  s <- summary(rr_series(rr))
  expect_identical(s$af_source, "detected")
  expect_equal(s$af_burden, sum(rr[601:1100]) / sum(rr), tolerance = 0.03)
  partly <- with_af(rr_series(rr, af = rep(c(TRUE, NA, FALSE), c(100, 900, 700))))
  expect_identical(partly$af[c(50, 300, 800, 1050)], c(TRUE, FALSE, TRUE, FALSE))
  expect_identical(summary(partly)$af_source, "partly annotated")
})

test_that("a series too short to judge has no burden, and sinus rhythm has none of AF", {
  expect_identical(summary(rr_series(c(620, 810, 430)))$af_burden, NA_real_)
  expect_output(print(summary(rr_series(paroxysm_rr()[1:500]))), "intervals: none")
  expect_identical(nrow(summary(rr_series(paroxysm_rr())[0, ])$episodes), 0L)
})

test_that("a series of format 1 gets its burden from its reasons", {
  x <- read_rr(shared_path("data", "ltafdb", "00.atr"))
  stored <- x
  stored$af <- NULL
  # A labelled ventricular run inside AF is all ectopic, and so counts as AF here.
  expect_lt(abs(summary(stored)$af_burden - summary(x)$af_burden), 0.002)
  released <- readRDS(shared_path("released", "format-1", "series.rds"))
  expect_output(print(released), "RR series")
  expect_output(print(summary(released)), "AF, ")
  expect_s3_class(plot(released), "ggplot")
})

test_that("rounding never hides a little AF, or a little of another rhythm", {
  expect_identical(
    vapply(c(0, 1e-5, 0.2341, 0.9999, 1), format_burden, ""),
    c("0%", "under 0.1%", "23.4%", "over 99.9%", "100%")
  )
})

test_that("runs of under 30 s count in the burden, and are no episodes", {
  af <- rep(c(FALSE, TRUE, FALSE), c(40, 20, 40))
  s <- summary(rr_series(rep(1000, 100), af = af))
  expect_equal(c(s$af_burden, nrow(s$episodes)), c(0.2, 0))
  expect_output(print(s), "20% of the time \\(20 s\\), in runs of under 30 s")
})

test_that("a window's episodes are those that give it valid intervals", {
  set.seed(1)
  lengths <- sample(5:80, 40, replace = TRUE)
  run <- rep(1:40, lengths)
  normal <- stats::runif(length(run)) > 0.1
  x <- af_only(rr_series(rep(1000, length(run)), af = run %% 2 == 0, normal = normal))
  expect_setequal(run[x$valid], which(lengths >= 30 & 1:40 %% 2 == 0))
  ends <- replicate(50, sort(sample(which(x$valid), 2)))
  expected <- apply(ends, 2, \(end) length(unique(run[intersect(end[1]:end[2], which(x$valid))])))
  expect_equal(count_episodes(x, ends[1, ], ends[2, ]), expected)
  expect_equal(count_episodes(rr_series(rep(800, 99)), 1, 99), 1)
})

test_that("the user's labels outrank the intervals, the P waves and earlier labels", {
  x <- rr_series(paroxysm_rr())
  x$p_wave <- seq_len(1700) < 590
  x <- af_only(label_rhythm(label_rhythm(x, 101:200, TRUE), 701:800, FALSE))
  expect_identical(x$valid[c(50, 150, 750, 900)], c(FALSE, TRUE, FALSE, TRUE))
  expect_true(all(af_only(label_rhythm(x, 1:1700, TRUE))$valid))
})

test_that("the AF burden has a decimal point whatever the session's mark", {
  withr::local_options(OutDec = ",")
  expect_identical(format_burden(0.125), "12.5%")
})
