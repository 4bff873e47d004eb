test_that("the search stops once the best error has settled for three generations", {
  expect_false(has_converged(rep(1, 6)))
  expect_false(has_converged(c(1.4, 1.3, 1.2, 1, 1, 1, 1, 1)))
  expect_true(has_converged(c(1.4, 1.02, 1.01, 1, 1, 1, 1, 1)))
})

test_that("the finalists' mean replaces the winner only if it fits", {
  set.seed(1)
  rr <- av_simulate(patient_3(), atrial_from_afr(6), 2000)$rr
  segment <- new_segment(rr, 6, NA, list(weight = "observed", match_rate = TRUE), engine_settings())
  estimate <- function(...) {
    sets <- rbind(...)
    final <- score_population(segment, sets, ga_plan$final_beats)
    final_estimate(segment, search_space(), final)$params[1, ]
  }
  moved <- function(ms) patient_3() + ms * (param_names == "r_min_sp")
  expect_equal(estimate(moved(-40), moved(40)), patient_3())
  expect_equal(estimate(moved(0), moved(90)), patient_3())
})

test_that("the plain search has no islands, and without the pull the winner is the estimate", {
  set.seed(1)
  full <- example_fit()
  expect_equal(full$progress$beats[1:7], cumsum(c(rep(1500 * 1000, 6), 750 * 3000)))
  pulls <- NULL
  breed <- next_generation
  watched <- fit_ga
  environment(watched) <- rlang::env(environment(fit_ga), next_generation = \(..., max_pull) {
    pulls <<- c(pulls, max_pull)
    breed(..., max_pull = max_pull)
  })
  segment <- new_segment(valid_runs(full$data), 5.04, NA, full$settings, engine_settings())
  plain <- watched(segment, search_space(), plain = TRUE, pull = FALSE)
  expect_identical(unique(pulls), 0)
  expect_equal(plain$progress$beats, 750 * 5000 * seq_len(nrow(plain$history)))
  expect_identical(plain$params, plain$finalists$params[1, ])
  expect_lt(plain$error, 1.3 * full$error)
})
