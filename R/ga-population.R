# The steps that both genetic algorithms share. A population is a list of `params`, `error` and
# `cost`, fittest first.

elite_share <- 0.025 # Karlsson 2021, 2.5
base_mutation_rate <- 2 / 12 # two genes a child

new_population <- function(params, error, cost = error) {
  rank <- order(cost)
  list(params = params[rank, , drop = FALSE], error = error[rank], cost = cost[rank])
}

score_population <- function(segment, params, n_beats) {
  scores <- score_segment(segment, params, n_beats)
  new_population(params, scores$error, scores$cost)
}

fittest <- function(population, n) {
  population$params[seq_len(n), , drop = FALSE]
}

# `size` sets: the elite unchanged, and then children.
next_generation <- function(population, space, size = nrow(population$params),
                            mutation_rate = base_mutation_rate, max_pull = 0) {
  n_elite <- ceiling(elite_share * nrow(population$params))
  children <- .Call(C_breed, c(space, list(
    params = population$params, n_children = size - n_elite, mutation_rate = mutation_rate,
    max_pull = max_pull, seed = draw_seed()
  )))
  rbind(fittest(population, n_elite), children)
}

# Scores equally large sets of candidates in one batch, and gives a population for each.
score_islands <- function(segment, islands, n_beats) {
  scores <- score_segment(segment, do.call(rbind, islands), n_beats)
  size <- nrow(islands[[1]])
  lapply(seq_along(islands), function(i) {
    rows <- (i - 1) * size + seq_len(size)
    new_population(islands[[i]], scores$error[rows], scores$cost[rows])
  })
}
