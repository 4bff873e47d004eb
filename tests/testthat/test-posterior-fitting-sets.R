pick_sets <- function(rr, n) {
  sets <- t(vapply(c(150, 250, 350, 450), \(ms) av_params(r_min_sp = ms), av_params()))
  sets <- cbind(sets, cn_refractory = 250, afr = 6)
  fitting_sets(
    list(sets), observe_windows(rr_series(rr)), 1, list(weight = "observed", match_rate = TRUE),
    engine_settings(),
    list(n_tried = c(4, 4), tried_beats = c(500, 5000), n_fitting = n)
  )[[1]]
}

series_of <- function(ms) av_simulate(av_params(r_min_sp = ms), atrial_from_afr(6), 3000)$rr

test_that("the set that made a series is picked first", {
  set.seed(1)
  expect_equal(pick_sets(series_of(350), 1)[[1, "r_min_sp"]], 350)
})

test_that("further sets make up for what the first lacks", {
  set.seed(1)
  picked <- pick_sets(c(series_of(250), series_of(350)), 6)
  expect_identical(sort(picked[, "r_min_sp"]), rep(c(250, 350), each = 3))
})
