# The parameter space that a search may visit.

both_pathways <- function(refractory, delay) {
  stats::setNames(c(refractory, refractory, delay, delay), param_names)
}

# Karlsson 2022, 2.4.
default_bounds <- rbind(
  lower = both_pathways(c(150, 0, 40), c(0, 0, 40)),
  upper = both_pathways(c(650, 700, 300), c(30, 75, 300))
)

# Karlsson 2021, 2.5. These only start its search.
starting_bounds <- rbind(
  lower = both_pathways(c(250, 0, 50), c(0, 0, 50)),
  upper = both_pathways(c(600, 600, 300), c(30, 75, 300))
)

# A list of `lower`, `upper` and `ordered`.
search_space <- function(bounds = NULL, ordered = TRUE, call = caller_env()) {
  limits <- default_bounds
  if (!is.null(bounds) && !(is.list(bounds) && rlang::is_named(bounds))) {
    abort_argument("bounds", "a named list such as `list(r_min_sp = c(200, 400))`", bounds, call)
  }
  for (name in names(bounds)) {
    check_choice(name, param_names, arg = "names(bounds)", call = call)
    arg <- paste0("bounds$", name)
    limits[, name] <- check_numbers(bounds[[name]], unit = "ms", size = 2, arg = arg, call = call)
    if (is.unsorted(limits[, name])) {
      abort_avnode("argument", "{.arg {arg}} must give the lower bound first.", call = call)
    }
  }
  check_params(limits, call = call)
  check_flag(ordered, call = call)
  list(lower = limits["lower", ], upper = limits["upper", ], ordered = ordered)
}

# `n` sets from Latin hypercubes over the space, less those that break the two-pathway rule.
sample_space <- function(space, n) {
  if (!space$ordered) {
    return(latin_hypercube(n, space$lower, space$upper))
  }
  # About one draw in ten keeps the rule within the default bounds, so one attempt is usually
  # enough. Bounds that a hundred cannot satisfy leave the rule next to no room.
  n_drawn <- 16 * n + 64
  sets <- NULL
  for (attempt in 1:100) {
    drawn <- latin_hypercube(n_drawn, space$lower, space$upper)
    sets <- rbind(sets, drawn[is_ordered(drawn), , drop = FALSE])
    if (nrow(sets) >= n) {
      return(sets[seq_len(n), , drop = FALSE])
    }
  }
  abort_avnode("argument", c(
    "Hardly any set within {.arg bounds} gives the slow pathway the shorter refractory period and
     the longer delay.",
    i = "Widen them, or use {.code ordered = FALSE}."
  ), call = NULL)
}
