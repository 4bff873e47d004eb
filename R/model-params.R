# Far outside physiology. The limits bound the work for one beat and catch values in other units.
max_param_ms <- 10000
min_tau_ms <- 1

# A pathway's total delay is that of so many model nodes.
pathway_nodes <- 10

# Karlsson 2022, Table 3: the cohort's means at baseline.
typical_params <- stats::setNames(
  c(435, 403, 175, 241, 231, 180, 5.3, 18.9, 141, 21, 26.3, 185), param_names
)

#' Parameters of the AV node model
#'
#' Builds and checks a set of the model's 12 parameters.
#'
#' The model (Karlsson et al. 2021) has a fast (`fp`) and a slow (`sp`) pathway of ten model nodes
#' each. They join at their far ends and feed a coupling node. A model node that has rested for `di`
#' ms conducts an impulse to all its neighbours after a delay, and then blocks for a refractory
#' period:
#'
#' ```
#' refractory period = r_min + r_delta * (1 - exp(-di / r_tau))
#' conduction delay  = d_min + d_delta * exp(-di / d_tau)
#' ```
#'
#' Delays are per model node, so a pathway's total delay is ten times as long.
#'
#' @param ... Numbers in ms, from 0 (time constants: 1) to 10,000, named `r_min_fp`, `r_delta_fp`,
#'   `r_tau_fp`, `r_min_sp`, `r_delta_sp`, `r_tau_sp`, `d_min_fp`, `d_delta_fp`, `d_tau_fp`,
#'   `d_min_sp`, `d_delta_sp` or `d_tau_sp`. A named vector, list or one-row data frame stands for
#'   its elements, and later values replace earlier ones. Parameters left out take the baseline
#'   means of Karlsson et al. (2022), Table 3.
#' @return A named numeric vector of the 12 parameters, in the order above.
#' @references
#' Karlsson M, Sandberg F, Ulimoen SR, Wallman M (2021). Non-invasive characterization of human
#' AV-nodal conduction delay and refractory period during atrial fibrillation. *Front Physiol*
#' 12:728955. \doi{10.3389/fphys.2021.728955}
#'
#' Karlsson M, Wallman M, Platonov PG, Ulimoen SR, Sandberg F (2022). ECG based assessment of
#' circadian variation in AV-nodal conduction during AF: influence of rate control drugs. *Front
#' Physiol* 13:976526. \doi{10.3389/fphys.2022.976526}
#' @examples
#' av_params(r_min_sp = 300)
#' @export
av_params <- function(...) {
  pieces <- lapply(list(...), function(x) if (is.matrix(x)) as.data.frame(x) else x)
  if (!all(vapply(pieces, function(x) length(x) > 0 && (is.list(x) || is.numeric(x)), NA))) {
    abort_avnode("argument", "Every parameter must be a number in ms.")
  }
  for (i in which(rlang::have_name(pieces))) pieces[[i]] <- unname(pieces[[i]])
  given <- do.call(c, lapply(pieces, as.list))
  unknown <- setdiff(rlang::names2(given), param_names)
  if (length(unknown) > 0) {
    abort_avnode("argument", c(
      "{.val {unknown}} {?is not a parameter/are not parameters} of the model.",
      i = "Give one number for each of {.field {param_names}}."
    ))
  }
  params <- typical_params
  for (i in seq_along(given)) {
    params[[names(given)[i]]] <- check_number(given[[i]], unit = "ms", arg = names(given)[i])
  }
  check_param_set(params)
}

# One set or many, as a double matrix with the 12 columns in order. Other columns are ignored.
check_params <- function(params, arg = caller_arg(params)) {
  force(arg)
  if (is.numeric(params) && is.null(dim(params))) params <- t(params)
  if (!is.matrix(params) && !is.data.frame(params)) {
    abort_argument(arg, "a named vector, matrix or data frame of the 12 parameters", params)
  }
  absent <- setdiff(param_names, colnames(params))
  if (length(absent) > 0) {
    abort_avnode("argument", c("{.arg {arg}} lacks {.field {absent}}.", i = "See {.fn av_params}."))
  }
  columns <- lapply(param_names, function(name) {
    values <- if (is.matrix(params)) params[, name] else params[[name]]
    least <- if (grepl("tau", name, fixed = TRUE)) min_tau_ms else 0
    check_numbers(values, least, max_param_ms, "ms", arg = name)
  })
  matrix(unlist(columns), ncol = length(param_names), dimnames = list(NULL, param_names))
}

check_param_set <- function(params, arg = caller_arg(params)) {
  sets <- check_params(params, arg)
  if (nrow(sets) != 1) {
    abort_avnode("argument", c(
      "{.arg {arg}} must be one parameter set, not {nrow(sets)}.",
      i = "{.fn av_sweep} runs many."
    ))
  }
  sets[1, ]
}

# Whether each row's slow pathway has the shorter refractory period and the longer delay after
# every length of rest (Plappert 2022, 2.4).
is_ordered <- function(params) {
  .Call(C_is_ordered, params)
}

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
search_space <- function(bounds = NULL, ordered = TRUE) {
  limits <- default_bounds
  if (!is.null(bounds) && !(is.list(bounds) && rlang::is_named(bounds))) {
    abort_argument("bounds", "a named list such as `list(r_min_sp = c(200, 400))`", bounds)
  }
  for (name in names(bounds)) {
    check_choice(name, param_names, arg = "names(bounds)")
    arg <- paste0("bounds$", name)
    limits[, name] <- check_numbers(bounds[[name]], unit = "ms", size = 2, arg = arg)
    if (is.unsorted(limits[, name])) {
      abort_avnode("argument", "{.arg {arg}} must give the lower bound first.")
    }
  }
  check_params(limits)
  check_flag(ordered)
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
  ))
}
