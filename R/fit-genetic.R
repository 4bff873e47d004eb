# The steps that both genetic algorithms share. A population is a list of `params` and `error`,
# fittest first.

elite_share <- 0.025 # Karlsson 2021, 2.5
base_mutation_rate <- 2 / 12 # two genes a child

new_population <- function(params, error) {
  rank <- order(error)
  list(params = params[rank, , drop = FALSE], error = error[rank])
}

score_population <- function(segment, params, n_beats) {
  new_population(params, score_segment(segment, params, n_beats)$error)
}

fittest <- function(population, n) {
  population$params[seq_len(n), , drop = FALSE]
}

# `size` sets: the elite unchanged, and then children.
next_generation <- function(population, space, size = nrow(population$params),
                            mutation_rate = base_mutation_rate) {
  n_elite <- ceiling(elite_share * nrow(population$params))
  children <- .Call(C_breed, c(space, list(
    params = population$params, n_children = size - n_elite, mutation_rate = mutation_rate,
    seed = draw_seed()
  )))
  rbind(fittest(population, n_elite), children)
}

# Scores equally large sets of candidates in one batch, and gives a population for each.
score_islands <- function(segment, islands, n_beats) {
  error <- score_segment(segment, do.call(rbind, islands), n_beats)$error
  error <- matrix(error, ncol = length(islands))
  lapply(seq_along(islands), function(i) new_population(islands[[i]], error[, i]))
}
