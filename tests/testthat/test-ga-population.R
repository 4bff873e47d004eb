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
