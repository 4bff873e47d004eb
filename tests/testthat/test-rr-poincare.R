test_that("the histogram equals a cross-table of adjacent valid pairs", {
  set.seed(1)
  rr <- replace(round(stats::runif(3000, 200, 1900), -1), sample(3000, 100), NA)
  bin <- cut(rr, seq(250, 1800, 50), right = FALSE)
  counts <- rr_poincare(rr)
  expect_equal(as.vector(counts), as.vector(table(bin[-3000], bin[-1])))
  expect_equal(sum(counts) + attr(counts, "outside"), sum(!is.na(diff(rr))))
})

test_that("no pair spans rows that were dropped", {
  x <- rr_series(c(500, 600, 700, 800, 900))
  expect_identical(sum(rr_poincare(x[-3, ])), 2L)
})

test_that("hiding beats outside the grid gains nothing", {
  target <- poincare_target(rep(600, 101))
  hidden <- poincare_counts(c(rep(600, 51), NA, rep(2000, 51)))
  expect_equal(poincare_error(target, hidden), 50^2 / sqrt(100) / 961)
})

test_that("the misfit ratio is near 1 for the true model, and high for another", {
  set.seed(1)
  counts <- function(n, ...) poincare_counts(av_simulate(av_params(...), atrial_poisson(8), n)$rr)
  long <- counts(20000)
  expect_equal(mean(replicate(20, misfit_ratio(counts(1000), long))), 1, tolerance = 0.1)
  expect_gt(misfit_ratio(counts(1000, r_min_sp = 350), long), max_misfit)
})

test_that("both methods give the ratio, and a poor fit is flagged", {
  expect_lt(max(example_fit()$misfit, posterior_fit()$misfit), max_misfit)
  expect_lt(stats::median(example_track()$trends$misfit), max_misfit)
  set.seed(1)
  alternating <- rep(c(450, 1000), 200) + stats::runif(400, 0, 150)
  fit <- av_fit(alternating, 6, check_rhythm = FALSE, effort = 0.1)
  expect_output(print(summary(fit)), "POOR FIT")
  expect_match(plot(fit, "histogram")$labels$caption, "POOR FIT")
  expect_warning(compare_fits(posterior_fit(), fit), class = "avnode_warning_misfit")
})

test_that("the noise is the error that Poisson counts give on average", {
  simulated <- c(1L, 7L, 63L, 64L, 900L, 12000L, integer(955), 5L)
  observed <- c(rep(1L, 900), integer(62))
  scale <- 900 / sum(simulated)
  terms <- vapply(scale * simulated[1:6], function(mean) {
    sum(stats::dpois(0:2000, mean) * (0:2000 - mean)^2 / sqrt(pmax(0:2000, 1)))
  }, 0)
  noise <- compare_histograms(observed, simulated)$noise
  expect_equal(noise, sum(terms) / 961 * (1 + scale), tolerance = 0.002)
  expect_identical(misfit_ratio(observed, integer(962)), Inf)
})

test_that("with few pairs, or many off the grid, a fit is not checked and nothing is measured", {
  set.seed(1)
  rr <- av_simulate(av_params(), atrial_from_afr(6), 1500)$rr
  for (x in list(rr[1:60], rr[1:200], 1500 + rr)) {
    fit <- av_fit(x, 6, check_rhythm = FALSE, effort = 0.3)
    expect_false(as.data.frame(fit)$checked)
    expect_false("measured" %in% fit$evidence$grade)
    expect_output(print(fit), "NOT CHECKED")
  }
  expect_true(av_fit(rr[1:201], 6, check_rhythm = FALSE, effort = 0.1)$checked)

  track <- av_track(c(rr[1:500], 1500 + rr), 6, check_rhythm = FALSE, window = 500, effort = 0.2)
  expect_true(track$trends$checked[1])
  expect_false(any(track$trends$checked[track$windows$first > 500]))
  expect_false("measured" %in% track$evidence$grade)
  expect_output(print(track), sprintf("NOT CHECKED in %d of", sum(!track$trends$checked)))
})

test_that("a poor fit counts as checked, and withdraws more than an unchecked one", {
  few <- cbind(c(50, 0))
  expect_identical(is_checked(c(1, 3), few[, c(1, 1)]), c(FALSE, TRUE))
  grades <- c("measured", "assumed", NA)
  expect_identical(grade_after_check(grades, c(1, 1, 3), rep(TRUE, 3)), grades)
  expect_identical(
    grade_after_check(grades, c(1, 1, 3), c(TRUE, FALSE, TRUE)), c("weakly measured", "assumed", NA)
  )
  expect_identical(grade_after_check("measured", c(1, 3, 3), rep(TRUE, 3)), "poor fit")
})
