# The tracking genetic algorithm of Karlsson 2022, 2.4, whose figures these are.
track_plan <- list(
  size = 400, n_beats = 1500, n_finalists = 10, final_beats = 5000,
  n_scouts = 8, scout_size = 16, scout_beats = 750,
  generation_shares = c(0.55, 0.85), immigrant_shares = c(0.1, 0.7),
  # The package's own, as the paper leaves them to its supplement:
  archive_generations = 100, warm_up_generations = 10, max_mutation_boost = 2,
  plain_generations = 2
)

# Each window's effort, by the centile of its Poincare difference. The paper's fixed thresholds do
# not fit its equation 5, so the shares that they were chosen for are kept instead. The `plain`
# search of figure 3 treats every window as the median one, and has more generations on average.
track_effort <- function(difference, plain = FALSE) {
  centile <- (rank(difference) - 0.5) / length(difference)
  if (plain) centile[] <- 0.5
  immigrants <- track_plan$immigrant_shares[1] + centile * diff(track_plan$immigrant_shares)
  generations <- 1 + findInterval(centile, track_plan$generation_shares)
  if (plain) generations[] <- track_plan$plain_generations
  generations[1] <- track_plan$warm_up_generations
  list(
    generations = generations,
    n_each = round(immigrants * track_plan$size / 3),
    mutation_rate = base_mutation_rate * (1 + centile * (track_plan$max_mutation_boost - 1))
  )
}

# The finalists of recent generations with their histograms, which are scored again in later
# windows without a simulation. The oldest are dropped, so every window costs the same.
new_archive <- function() {
  capacity <- track_plan$archive_generations * track_plan$n_finalists
  params <- matrix(NA_real_, capacity, length(param_names))
  histograms <- matrix(0L, poincare_bins^2 + 1, capacity)
  n_added <- 0
  list(
    add = function(new_params, new_histograms) {
      slots <- (n_added + seq_len(nrow(new_params)) - 1) %% capacity + 1
      params[slots, ] <<- new_params
      histograms[, slots] <<- new_histograms
      n_added <<- n_added + length(slots)
    },
    best = function(target, n) {
      filled <- seq_len(min(n_added, capacity))
      params[utils::head(order(poincare_error(target, histograms)[filled]), n), , drop = FALSE]
    }
  )
}

# The paper's three kinds: the archive's best for this window, the scouts' best, and random sets.
immigrants <- function(segment, space, archive, scouts, n_each) {
  scouted <- new_population(
    do.call(rbind, lapply(scouts, `[[`, "params")), unlist(lapply(scouts, `[[`, "cost"))
  )
  rbind(archive$best(segment$target, n_each), fittest(scouted, n_each), sample_space(space, n_each))
}

# One generation of the main population. The finalists are scored again on a longer simulation,
# and the best of them is the generation's estimate.
track_generation <- function(segment, params, archive) {
  population <- score_population(segment, params, track_plan$n_beats)
  finalists <- fittest(population, track_plan$n_finalists)
  again <- score_segment(segment, finalists, track_plan$final_beats, histograms = TRUE)
  archive$add(finalists, again$histograms)
  best <- new_population(finalists, again$error, again$cost)
  population$params[seq_len(track_plan$n_finalists), ] <- best$params
  population$estimate <- c(best$params[1, ], error = best$error[1], cost = best$cost[1])
  population
}

# `segment_at(i)` gives window i's segment. Returns a matrix with a row a window: the 12 parameters,
# `cn_refractory`, `error` and `generations`.
track_ga <- function(segment_at, difference, space, plain = FALSE) {
  effort <- track_effort(difference, plain)
  archive <- new_archive()
  scout_sets <- replicate(track_plan$n_scouts, sample_space(space, track_plan$scout_size), FALSE)
  population <- NULL
  estimates <- vector("list", length(difference))

  bar <- local_progress_bar("Tracking", length(difference))
  for (i in seq_along(difference)) {
    segment <- segment_at(i)
    best <- NULL
    for (generation in seq_len(effort$generations[i])) {
      scouts <- score_islands(segment, scout_sets, track_plan$scout_beats)
      scout_sets <- lapply(scouts, next_generation, space)
      params <- if (is.null(population)) {
        sample_space(space, track_plan$size)
      } else {
        new <- if (generation == 1) immigrants(segment, space, archive, scouts, effort$n_each[i])
        own <- next_generation(
          population, space, track_plan$size - NROW(new), effort$mutation_rate[i]
        )
        rbind(own, new)
      }
      population <- track_generation(segment, params, archive)
      if (is.null(best) || isTRUE(population$estimate[["cost"]] < best[["cost"]])) {
        best <- population$estimate
      }
    }
    estimates[[i]] <- c(best, cn_refractory = segment$cn_refractory)
    advance_bar(bar)
  }
  cbind(do.call(rbind, estimates), generations = effort$generations)
}

# `seen` is from observe_windows(), and `differences` from poincare_differences().
ga_trends <- function(seen, differences, afr, settings) {
  engine <- engine_settings()
  segment_at <- function(i) {
    new_segment(stretch_rr(seen, i), afr[i], seen$clock_hz, settings, engine)
  }
  run <- cbind(track_ga(segment_at, differences, settings$space, settings$plain), afr = afr)
  sets <- run[, c(set_columns(), "error"), drop = FALSE]
  ga_found(sets, seen, settings$space, columns = list(generations = run[, "generations"]))
}
