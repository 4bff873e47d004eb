brute_sampen <- function(rr, m, r) {
  templates <- stats::na.omit(stats::embed(rr, m + 1)[, (m + 1):1])
  matches <- function(k) {
    sum(stats::dist(templates[, 1:k], "maximum") < r * stats::sd(rr, na.rm = TRUE))
  }
  -log(matches(m + 1) / matches(m))
}

test_that("sample entropy equals brute force on tied and gapped data", {
  set.seed(1)
  for (i in 1:20) {
    rr <- round(stats::runif(300, 500, 900) / i) * i
    rr[sample(300, i)] <- NA
    m <- 1 + i %% 3
    expect_equal(rr_sampen(rr, m, 0.5), brute_sampen(rr, m, 0.5))
  }
})

test_that("a distance equal to the tolerance is no match", {
  set.seed(1)
  rr <- sample(c(rep(c(600, 800), 50), 700))
  expect_equal(stats::sd(rr), 100)
  expect_equal(rr_sampen(rr, r = 2), brute_sampen(rr, 2, 1.5))
})

test_that("no match gives NA with the reason", {
  for (rr in list(rep(700, 50), 700, c(500, 900, 700, 1300))) {
    expect_warning(expect_identical(rr_sampen(rr), NA_real_), class = "avnode_warning_no_match")
  }
})

test_that("RMSSD spans no gap", {
  expect_equal(mean_rmssd(valid_runs(rr_series(c(500, 530, NA, 900, 940)))), c(717.5, sqrt(1250)))
})

test_that("a trend's windows hold 100 and 200 intervals, and gaps are NA", {
  set.seed(1)
  x <- av_example_day(0.5)
  trend <- rr_trend(x[x$time < 900 | x$time > 1200, ], step = 100)
  centre <- which(x$time >= 400)[1]
  expect_equal(trend$mean_rr[4], mean(x$rr[centre + -50:49]))
  expect_equal(trend[4, 3:4], rr_metrics(x$rr[centre + -100:99])[2:3], ignore_attr = TRUE)
  expect_true(all(is.na(trend[10:11, -1])))
})

test_that("a batch's entropies are those of its series, however long they are", {
  set.seed(1)
  for (n in c(300, 100001)) {
    series <- matrix(stats::runif(2 * n, 400, 900), n)
    expect_equal(column_sampen(series), apply(series, 2, rr_sampen))
  }
})

test_that("a long series on a clock gets the same counts as by comparing all templates", {
  withr::local_seed(1)
  for (tick in c(1, 1000 / 128, 300)) {
    rr <- tick * round((400 + stats::rgamma(12000, 3, 1 / 100)) / tick)
    rr[sample(12000, 100)] <- NA
    expect_identical(rr_sampen(rr), column_sampen(cbind(rr)))
  }
  expect_warning(rr_sampen(rep(800, 12000)), class = "avnode_warning_no_match")
})

test_that("a sample of templates gives the entropy of a very long series", {
  withr::local_seed(1)
  # Independent uniform intervals match with a probability that is known.
  share <- 0.2 / sqrt(12)
  entropy <- stretch_measures(as_stretches(rr_series(stats::runif(210000, 400, 900))))$sampen
  expect_equal(entropy, -log(2 * share - share^2), tolerance = 0.002)
})
