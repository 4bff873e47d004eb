test_that("a comparison finds a longer refractory period", {
  set.seed(2)
  change <- compare_fits(posterior_fit(), tone_fit(1.3), labels = c("Baseline", "Drug"))
  slow <- change[change$quantity == "refractory_sp", ]
  expect_gt(slow$difference_lower, 0)
  expect_equal(slow$second / slow$first, 1.3, tolerance = 0.15)
  expect_output(print(change), "difference_lower")
  expect_legible(plot(change))
})

test_that("a fit does not differ from itself, and is compared only with its like", {
  change <- compare_fits(posterior_fit(), posterior_fit())
  expect_true(all(change$difference_lower <= 0 & change$difference_upper >= 0))
  expect_error(compare_fits(posterior_fit(), example_fit()), "second", class = "avnode_error")
  expect_error(compare_fits(1, posterior_fit()), class = "avnode_error_argument")
})

test_that("repeated searches give their mean and spread, and no interval", {
  # The same search with every refractory period lengthened, as if it had been run again.
  search <- function(longer) {
    fit <- example_fit()
    fit$params[c("r_min_sp", "r_min_fp")] <- fit$params[c("r_min_sp", "r_min_fp")] + longer
    fit
  }
  change <- suppressMessages(compare_fits(lapply(c(-10, 0, 10), search), lapply(c(40, 60), search)))
  row <- change[change$quantity == "r_min_sp", ]
  expect_equal(c(row$difference, row$first_sd, row$second_sd), c(50, 10, sqrt(200)))
  expect_false(any(c("difference_lower", "p_increase") %in% names(change)))
  curve <- attr(change, "curves")$First
  at_once <- curve[curve$rest == 0 & curve$pathway == "Slow pathway", ][1, ]
  expect_equal(at_once$upper, coef(example_fit())[["r_min_sp"]] + 10)
  expect_match(plot(change)$labels$caption, "3 and 2 searches")

  other <- example_fit()
  other$data <- other$data[-1, ]
  expect_error(compare_fits(list(example_fit(), other), other), "Fit 2", class = "avnode_error")
})
