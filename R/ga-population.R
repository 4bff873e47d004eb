# The steps that both genetic algorithms share. A population is a list of `params`, `error` and
# `cost`, fittest first.

elite_share <- 0.025 # Karlsson 2021, 2.5
base_mutation_rate <- 2 / 12 # two genes a child

# The relative miss in mean RR that doubles a cost: some five standard errors in one window.
doubling_rate_miss <- 0.05

# What a search needs to know of a stretch of a recording. `rr` is from valid_runs(). As published,
# false detections count among the ten shortest intervals, and simulated beats have no clock.
new_segment <- function(rr, afr, clock_hz, settings, engine) {
  published <- isTRUE(settings$published)
  shortest <- if (published) mean(utils::head(sort(rr), 10)) else shortest_rr(rr)
  list(
    target = poincare_target(rr, settings$weight), atrial = atrial_from_afr(afr),
    cn_refractory = settings$cn_refractory %||% shortest,
    mean_rr = if (settings$match_rate) mean(rr, na.rm = TRUE),
    clock_hz = if (published) NA else clock_hz, engine = engine
  )
}

# The result of run_batch(), with the `cost` that a search ranks by. The Poincare error barely sees
# thin tails, although they move the heart rate, so the cost also grows with the miss in rate.
score_segment <- function(segment, params, n_beats, histograms = FALSE) {
  scores <- run_batch(
    params, segment$atrial, n_beats, segment$cn_refractory,
    target = segment$target, clock_hz = segment$clock_hz,
    histograms = histograms, engine = segment$engine
  )
  miss <- if (is.null(segment$mean_rr)) 0 else scores$mean_rr / segment$mean_rr - 1
  scores$cost <- scores$error * (1 + (miss / doubling_rate_miss)^2)
  scores
}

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

# What either search found. `sets` has the winner and its `error` for each window of `seen`. A long
# simulation gives each one's summaries, by which its pathways are named.
ga_found <- function(sets, seen, space, ...) {
  check <- check_fit(sets, seen)
  named <- add_refractory_node(name_pathways(cbind(sets, check), space))
  new_found("ga", means = named, fitting = named[colnames(sets)], check = check, ...)
}
