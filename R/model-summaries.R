# What a parameter set does in a long simulation.

# Enough to give the per-pathway summaries to about 1 ms.
summary_beats <- 20000

set_columns <- function() c(param_names, "cn_refractory", "afr")

summary_columns <- function() c("refractory_node", pathway_columns, "slow_share")

# Adds to a matrix or data frame the refractory period that limits the heart rate. RR intervals fix
# it far better than they say whether it is the slow pathway's or the coupling node's.
add_refractory_node <- function(sets) {
  cbind(sets, refractory_node = pmax(sets[, "refractory_sp"], sets[, "cn_refractory"]))
}

# The summaries in words, in the order in which they are shown. Shares are shown in percent.
summary_labels <- c(
  refractory_node = "Rate-limiting refractory period (ms)",
  refractory_sp = "Slow pathway refractory period (ms)",
  refractory_fp = "Fast pathway refractory period (ms)",
  delay_sp = "Slow pathway delay (ms)", delay_fp = "Fast pathway delay (ms)",
  slow_share = "Beats by the slow pathway (%)"
)

shown_scale <- function(columns) {
  ifelse(columns == "slow_share", 100, 1)
}

# What an effect on a quantity cannot be told from, or "". The evidence is the table of planted
# against reported effects, from inst/bench/chain.R.
quantity_caveat <- function(name) {
  caveat <- rep("", length(name))
  caveat[name %in% param_names] <-
    "The 12 parameters trade off, so an effect on one cannot be told from an effect on another."
  caveat[name %in% c("refractory_fp", "refractory_sp")] <-
    "A change in one pathway's refractory period cannot be told from one elsewhere in the AV node."
  caveat[name %in% c("delay_fp", "delay_sp", "slow_share")] <- paste(
    "The delays and the slow pathway's share also follow refractoriness and the atrial rate, so an",
    "effect on them cannot be told from an effect on those."
  )
  caveat
}

# Exchanges the two pathways in these `rows` of a matrix or data frame, for those `columns` it has.
swap_pathways <- function(values, rows, columns) {
  fast <- intersect(columns[endsWith(columns, "_fp")], colnames(values))
  slow <- sub("_fp$", "_sp", fast)
  values[rows, c(fast, slow)] <- values[rows, c(slow, fast)]
  values
}

# The model treats its two pathways alike, so a search without the two-pathway rule names them by
# chance. This calls the one with the shorter refractory period slow, in each row of `values`: sets
# with their summaries. Parameters keep their names where the bounds of the `space` differ by name.
name_pathways <- function(values, space) {
  if (space$ordered) {
    return(values)
  }
  rows <- which(values[, "refractory_sp"] > values[, "refractory_fp"])
  bounds <- rbind(space$lower, space$upper)
  alike <- all(swap_pathways(bounds, 1:2, param_names) == bounds)
  values <- swap_pathways(values, rows, c(pathway_columns, if (alike) param_names))
  values[rows, "slow_share"] <- 1 - values[rows, "slow_share"]
  values
}

# The simulations of the check of fit draw from this seed, and leave the user's stream alone.
check_seed_value <- 1

# `sets` has a row for each window of `seen`, from observe_windows(). Returns a row each: the set's
# per-pathway summaries, its `heart_rate`, `rmssd` and `lag1`, and its `misfit`.
check_fit <- function(sets, seen, engine = engine_settings()) {
  sets <- patient_columns(as.matrix(sets))
  keys <- drop(sets %*% sqrt(seq_len(ncol(sets))))
  own <- match(keys, unique(keys)) # neighbours often share a set
  run <- with_fixed_seed(check_seed_value + 1, run_patients(
    on_clock(sets[!duplicated(keys), , drop = FALSE], seen$clock_hz), summary_beats,
    seen$mean_rr[!duplicated(keys)], c("metrics", "histograms", "moments"), engine
  ))
  moments <- run$moments[, own, drop = FALSE]
  data.frame(
    run$metrics[own, c(pathway_columns, "slow_share"), drop = FALSE],
    heart_rate = 60000 / moments[1, ], rmssd = sqrt(2 * pmax(moments[2, ] - moments[3, ], 0)),
    lag1 = moments_lag1(moments),
    misfit = misfit_ratio(seen$counts, run$histograms, seq_along(own), own), row.names = NULL
  )
}

# What an `estimator` found, for a fit or a track. These have a row for each window:
# * `means`: the estimates of a set and its summaries;
# * `fitting`: the set that stands for them in simulations, with its `error`. A posterior's fit has
#   several, the best first;
# * `check`: the `heart_rate` and `misfit` of a new simulation of that set, as from check_fit().
# `columns` is a list of further columns for a track's table, and `fields` one of further fields
# for the result.
new_found <- function(estimator, means, fitting, check, columns = list(), fields = list()) {
  list(
    estimator = estimator, means = as.data.frame(means), fitting = as.data.frame(fitting),
    check = check, columns = columns, fields = fields
  )
}
