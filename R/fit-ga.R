# The genetic algorithm of Karlsson 2021, 2.5, whose figures these are.
ga_plan <- list(
  n_islands = 5, island_size = 300, island_generations = 6, island_beats = 1000, n_saved = 150,
  main_beats = rep(c(3000, 5000, 7500, 10000), c(5, 5, 3, 2)), check_beats = 10000,
  n_finalists = 15, final_beats = 50000,
  tolerance = 0.02 # the paper's 25, at its errors near 1,360
)

# The paper's starting ranges, unless the user has set bounds.
starting_space <- function(space) {
  untouched <- space$lower == default_bounds["lower", ] & space$upper == default_bounds["upper", ]
  if (all(untouched)) {
    space$lower <- starting_bounds["lower", ]
    space$upper <- starting_bounds["upper", ]
  }
  space
}

run_islands <- function(segment, space, tick) {
  start <- starting_space(space)
  islands <- replicate(ga_plan$n_islands, sample_space(start, ga_plan$island_size), FALSE)
  for (generation in seq_len(ga_plan$island_generations)) {
    if (generation > 1) islands <- lapply(scored, next_generation, space)
    scored <- score_islands(segment, islands, ga_plan$island_beats)
    tick()
  }
  do.call(rbind, lapply(scored, fittest, ga_plan$n_saved))
}

# Equation 5: the mean of the last three generations' best errors has stopped falling.
has_converged <- function(best) {
  k <- length(best)
  if (k < 5) {
    return(FALSE)
  }
  recent <- mean(best[k - 0:2])
  isTRUE(abs(mean(best[k - 2:4]) - recent) < ga_plan$tolerance * recent)
}

# Returns the best `params`, their `error`, and the `history` of the main generations.
fit_ga <- function(segment, space) {
  n_steps <- ga_plan$island_generations + length(ga_plan$main_beats)
  bar <- cli::cli_progress_bar("Fitting", total = n_steps)
  tick <- function() cli::cli_progress_update(id = bar)

  params <- run_islands(segment, space, tick)
  best <- numeric()
  for (n_beats in ga_plan$main_beats) {
    population <- score_population(segment, params, n_beats)
    best <- c(best, score_segment(segment, fittest(population, 1), ga_plan$check_beats)$error)
    tick()
    if (has_converged(best)) break
    params <- next_generation(population, space)
  }
  final <- score_population(segment, fittest(population, ga_plan$n_finalists), ga_plan$final_beats)
  list(
    params = final$params[1, ], error = final$error[1],
    history = data.frame(n_beats = ga_plan$main_beats[seq_along(best)], error = best)
  )
}
