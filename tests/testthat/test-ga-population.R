test_that("generations keep the elite, the bounds and the rule, and approach a known optimum", {
  set.seed(1)
  space <- search_space()
  miss <- function(sets) sqrt(colMeans(((t(sets) - av_params()) / (space$upper - space$lower))^2))
  sets <- sample_space(space, 200)
  for (generation in 1:25) {
    population <- new_population(sets, miss(sets))
    sets <- next_generation(population, space)
    expect_identical(sets[1:5, ], population$params[1:5, ])
    expect_true(all(t(sets) >= space$lower & t(sets) <= space$upper) && all(is_ordered(sets)))
  }
  expect_lt(min(miss(sets)), 0.03)
})

test_that("mutation rises when diversity is lost", {
  set.seed(1)
  clones <- new_population(t(replicate(400, av_params())), numeric(400))
  children <- next_generation(clones, search_space(ordered = FALSE))
  expect_gt(mean(t(children) != av_params()), 2 * base_mutation_rate)
})

test_that("a miss in heart rate raises the cost, unless the papers' error is asked for", {
  score <- function(match_rate) {
    settings <- list(weight = "observed", match_rate = match_rate, cn_refractory = 250)
    segment <- new_segment(rep(c(600, 800), 200), 6, NA, settings, engine_settings())
    withr::with_seed(1, score_segment(segment, t(av_params()), 1000))
  }
  mean_rr <- withr::with_seed(1, av_sweep(av_params(), atrial_from_afr(6), 1000))$mean_rr
  expect_equal(score(TRUE)$cost, score(TRUE)$error * (1 + ((mean_rr / 700 - 1) / 0.05)^2))
  expect_identical(score(FALSE)$cost, score(FALSE)$error)
})
