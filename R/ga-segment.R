# The genetic algorithm of Karlsson 2021, 2.5, whose figures these are.
ga_plan <- list(
  n_islands = 5, island_size = 300, island_generations = 6, island_beats = 1000, n_saved = 150,
  main_beats = rep(c(3000, 5000, 7500, 10000), c(5, 5, 3, 2)), check_beats = 10000,
  plain_beats = 5000, # section 3.1
  n_finalists = 15, final_beats = 50000,
  tolerance = 0.02, # the paper's 25, at its errors near 1,360
  mean_allowance = 0.05, max_pull = 0.4 # the package's own; see final_estimate() and genetic.c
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

# A row of a fit's `progress`: the `beats` that a generation simulated, and the error and cost of
# its fittest set on a longer simulation.
generation_check <- function(segment, population, stage, beats) {
  scores <- score_segment(segment, fittest(population, 1), ga_plan$check_beats)
  data.frame(stage = stage, beats = beats, error = scores$error, cost = scores$cost)
}

# Returns the main population's first `params`, and the `checks` of each generation.
run_islands <- function(segment, space, max_pull, tick) {
  start <- starting_space(space)
  islands <- replicate(ga_plan$n_islands, sample_space(start, ga_plan$island_size), FALSE)
  beats <- ga_plan$n_islands * ga_plan$island_size * ga_plan$island_beats
  checks <- NULL
  for (generation in seq_len(ga_plan$island_generations)) {
    if (generation > 1) islands <- lapply(scored, next_generation, space, max_pull = max_pull)
    scored <- score_islands(segment, islands, ga_plan$island_beats)
    leader <- scored[[order(vapply(scored, function(island) island$cost[1], numeric(1)))[1]]]
    # These checks only watch, so they take none of the search's random numbers.
    check <- withr::with_preserve_seed(generation_check(segment, leader, "islands", beats))
    checks <- rbind(checks, check)
    tick()
  }
  list(params = do.call(rbind, lapply(scored, fittest, ga_plan$n_saved)), checks = checks)
}

# Equation 5: the running mean of the best error, over three generations, has not changed from that
# of two generations before, three times in a row. That takes seven generations.
has_converged <- function(best) {
  mean_at <- function(k) mean(best[k - 0:2])
  unchanged <- function(k) abs(mean_at(k) - mean_at(k - 2)) < ga_plan$tolerance * mean_at(k)
  length(best) >= 7 && isTRUE(all(vapply(length(best) - 0:2, unchanged, NA)))
}

# The finalists differ mostly in parameters that the data barely fix, where their mean is nearer the
# truth than any one of them. It replaces the winner if it fits about as well.
final_estimate <- function(segment, space, final) {
  centre <- score_population(segment, t(apply(final$params, 2, mean)), ga_plan$final_beats)
  fits <- isTRUE(centre$cost < (1 + ga_plan$mean_allowance) * final$cost[1])
  if (fits && (!space$ordered || is_ordered(centre$params))) centre else final
}

# Returns the best `params`, their `error`, the `finalists`, the main generations' `history` and all
# generations' `progress`. The `plain` search is the one of section 3.1. Without `pull`, nothing
# draws the estimate towards the middle, as in the paper.
fit_ga <- function(segment, space, plain = FALSE, pull = TRUE) {
  main_beats <- ga_plan$main_beats
  if (plain) main_beats[] <- ga_plan$plain_beats
  max_pull <- if (pull) ga_plan$max_pull else 0
  n_steps <- length(main_beats) + if (plain) 0 else ga_plan$island_generations
  bar <- local_progress_bar("Fitting", n_steps)
  tick <- function() advance_bar(bar)

  start <- if (plain) {
    list(params = sample_space(starting_space(space), ga_plan$n_islands * ga_plan$n_saved))
  } else {
    run_islands(segment, space, max_pull, tick)
  }
  params <- start$params
  checks <- NULL
  for (n_beats in main_beats) {
    population <- score_population(segment, params, n_beats)
    checks <- rbind(checks, generation_check(segment, population, "main", nrow(params) * n_beats))
    tick()
    if (has_converged(checks$cost)) break
    params <- next_generation(population, space, max_pull = max_pull)
  }
  final <- score_population(segment, fittest(population, ga_plan$n_finalists), ga_plan$final_beats)
  estimate <- if (pull) final_estimate(segment, space, final) else final
  all <- rbind(start$checks, checks)
  list(
    params = estimate$params[1, ], error = estimate$error[1], finalists = final,
    history = data.frame(n_beats = main_beats[seq_len(nrow(checks))], cost = checks$cost),
    progress = data.frame(stage = all$stage, beats = cumsum(all$beats), error = all$error)
  )
}

# `seen` is from observe_windows().
ga_estimate <- function(seen, afr, settings) {
  segment <- new_segment(seen$rr, afr, seen$clock_hz, settings, engine_settings())
  run <- fit_ga(segment, settings$space, settings$plain, settings$pull)
  set <- t(c(run$params, cn_refractory = segment$cn_refractory, afr = afr, error = run$error))
  found <- ga_found(set, seen, settings$space, fields = run[c("history", "progress")])
  finalists <- data.frame(run$finalists$params, error = run$finalists$error)
  renamed <- any(found$fitting[param_names] != run$params)
  found$fields$finalists <- swap_pathways(finalists, rep(renamed, nrow(finalists)), param_names)
  found
}
