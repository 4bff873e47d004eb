# Draws miss a recording's histogram by chance, and by what the networks do not read. A search from
# the best of them comes closer, for the check of fit alone. No estimate depends on it.
#
# A descent settles on one kind of account of the histogram, and it may be the wrong one. So the
# search gains more from several fresh starts than from a longer run.

# A fresh start begins at the best of `n_draws`, and descends for `n_steps`. This `share` of the
# draws have the coupling node's explanation, because the search is for any set that fits, however
# unlikely the posterior finds it.
fresh_start <- list(n_draws = 48, n_steps = 24, share = 0.6)

# A fit's fresh starts, the beats for which their results are simulated, and the number of sets that
# then stand for it.
segment_plan <- list(n_starts = 6, final_beats = 12000, n_fitting = 10)

# What a search works with. `seen` is from observe_windows(), and `afr` has each window's atrial
# rate, or is NULL if that is unknown. Descents also need a column of `portraits` for each window,
# and the posterior's `draws`, equally many for each window and in their order.
new_search <- function(seen, settings, engine, afr = NULL, portraits = NULL, draws = NULL) {
  list(
    seen = seen, settings = settings, engine = engine, afr = afr, portraits = portraits,
    draws = draws
  )
}

# `n` of the `draws` for each of the `windows`, at random, as sets for a search. The draws are
# `n_each` rows for each window.
pick_draws <- function(draws, n_each, windows, n) {
  picked <- replicate(length(windows), sample.int(n_each, n, replace = n > n_each))
  rows <- c(picked) + rep(windows - 1, each = n) * n_each
  traits <- latin_hypercube(length(rows), searched_traits["lower", ], searched_traits["upper", ])
  cbind(patient_columns(draws[rows, , drop = FALSE]), traits)
}

posterior_draws <- function(search, windows, n) {
  pick_draws(search$draws, nrow(search$draws) / length(search$seen$mean_rr), windows, n)
}

# `n` draws from the own beats of each of the `windows`, which may repeat. Where the bounds leave
# none, the posterior's stand in.
unpooled_draws <- function(search, windows, n) {
  distinct <- unique(windows)
  case <- new_case(
    search$portraits[, distinct, drop = FALSE], search$afr[distinct], search$settings$cn_refractory
  )
  shares <- if (is.null(case$cn_refractory)) {
    rep(fresh_start$share, length(distinct))
  } else {
    explanation_shares(case, search$engine, settled = FALSE)$shares
  }
  n_each <- n * max(tabulate(match(windows, distinct)))
  n_blocks <- ceiling(n_each / least_draws_per_block)
  space <- search$settings$space
  found <- draw_windows(case, shares, space, search$engine, n_blocks, n_kept = n_each)
  draws <- pick_draws(found$draws, n_each, match(windows, distinct), n)
  lacking <- is.na(draws[, 1])
  if (any(lacking)) draws[lacking, ] <- posterior_draws(search, windows, n)[lacking, ]
  draws
}

# The set that a fresh start finds for each of the `windows`.
start_afresh <- function(search, windows) {
  draws <- unpooled_draws(search, windows, fresh_start$n_draws)
  descend(search, draws, windows, fresh_start$n_steps)
}

# The sets that stand for one segment.
search_segment <- function(search) {
  sets <- start_afresh(search, rep(1, ceiling(segment_plan$n_starts * search$settings$effort)))
  trial <- run_trial(search, sets, segment_plan$final_beats, search$seen$mean_rr)
  complementary_sets(search, trial, 1, segment_plan$n_fitting)
}

# A track's search. A survey finds sets for a few windows, and every window takes the set that suits
# it best. Then, round by round, the windows that fit worst get descents of their own, whose sets
# are again open to all. The rounds end whether or not the windows fit.
track_search_plan <- list(
  block = 1000, # windows that are searched together, which bounds the memory
  # For each hour that the windows cover: descents in the survey, and in each round.
  n_surveyed = 0.5, n_in_round = 1 / 3, least_hours = 12,
  with_afr_trend = 2, # times as many, since a set then serves only the windows at its atrial rate
  n_draws = 24, n_survey_steps = 12, n_steps = 8,
  # The misfit that is good enough in each round, and the round that starts afresh.
  enough = rep(c(1, 1.6, 1.9), c(2, 4, 10)), fresh_round = 4,
  patience = 0.8, # what is left of a window's claim after each descent
  match_rate = 0.1, # the histogram comes first: a miss of 8% in heart rate doubles a cost
  ranked_beats = 6000 # for which a set is simulated, so that any window can rank it
)

# The `fitting` set of each window, and its `check`: the `heart_rate` and `misfit` of a simulation
# that is made when all sets have been chosen.
search_track <- function(search) {
  plan <- track_search_plan
  search$settings$match_rate <- plan$match_rate * search$settings$match_rate
  blocks <- even_blocks(length(search$seen$mean_rr), plan$block)
  bar <- local_progress_bar("Checking the fit", length(blocks) * length(plan$enough))
  found <- do.call(rbind, lapply(blocks, function(windows) {
    trial <- survey_windows(search, windows)
    chosen <- refine_worst_windows(search, windows, trial, \() advance_bar(bar))
    checked_sets(search, chosen$sets, chosen$rows, windows)
  }))
  checks <- c("heart_rate", "misfit")
  list(
    fitting = found[, !colnames(found) %in% checks, drop = FALSE],
    check = as.data.frame(found[, checks, drop = FALSE])
  )
}

# How many descents the `windows` get, at this number `per_hour`.
count_descents <- function(search, windows, per_hour) {
  seen <- search$seen
  seconds <- (seen$last[windows] - seen$first[windows] + 1) * seen$mean_rr[windows] / 1000
  hours <- max(sum(pmin(seconds, search$settings$step)) / 3600, track_search_plan$least_hours)
  factor <- if (length(unique(search$afr)) > 1) track_search_plan$with_afr_trend else 1
  ceiling(per_hour * hours * factor * search$settings$effort)
}

ranking_trial <- function(search, sets, windows) {
  run_trial(search, sets, track_search_plan$ranked_beats, search$seen$mean_rr[windows])
}

# A set for each of the `windows`, from its best one in the `trial` at any atrial rate.
continue_descents <- function(search, trial, windows) {
  rows <- best_rows(replace(search, "afr", list(NULL)), trial, windows)
  descend(search, trial$sets[rows, , drop = FALSE], windows, track_search_plan$n_steps)
}

# A trial with a set that can serve each of the `windows`.
survey_windows <- function(search, windows) {
  plan <- track_search_plan
  n <- count_descents(search, windows, plan$n_surveyed)
  evenly <- function(x) unique(x[ceiling((seq_len(n) - 0.5) * length(x) / n)])
  own <- evenly(windows)
  sets <- descend(search, posterior_draws(search, own, plan$n_draws), own, plan$n_survey_steps)
  trial <- ranking_trial(search, sets, own)
  repeat {
    # A known atrial rate may lie between those of all the sets so far.
    unserved <- windows[!has_set_at_rate(search, trial, windows)]
    if (length(unserved) == 0) {
      return(trial)
    }
    own <- evenly(unserved)
    trial <- bind_trials(trial, ranking_trial(search, continue_descents(search, trial, own), own))
  }
}

# The `sets` of the `trial` and of all rounds, and the `rows` of those that the `windows` take.
refine_worst_windows <- function(search, windows, trial, tick) {
  plan <- track_search_plan
  n <- count_descents(search, windows, plan$n_in_round)
  best <- data.frame(row = rep(1, length(windows)), cost = Inf, misfit = Inf)
  best <- offer_sets(search, windows, best, trial, 0)
  n_tried <- 0
  for (round in seq_along(plan$enough)) {
    claim <- (best$misfit - 1) * plan$patience^n_tried
    picked <- pick_windows(search$seen, windows, claim * (best$misfit > plan$enough[round]), n)
    own <- picked$windows
    if (length(own) == 0) break
    n_tried <- n_tried + picked$overlap
    afresh <- round == plan$fresh_round
    sets <- if (afresh) start_afresh(search, own) else continue_descents(search, trial, own)
    new <- ranking_trial(search, sets, own)
    best <- offer_sets(search, windows, best, new, nrow(trial$sets))
    trial <- bind_trials(trial, new)
    tick()
  }
  list(sets = trial$sets, rows = best$row)
}

# `best` has the `row`, `cost` and `misfit` of each window's set. A window takes a better one from
# the trial `new`, whose rows follow `n_earlier` others.
offer_sets <- function(search, windows, best, new, n_earlier) {
  offered <- rank_sets(search, new, windows, 1)
  better <- which(offered$costs < best$cost)
  if (length(better) > 0) {
    rows <- offered$rows[better]
    misfit <- misfit_ratio(search$seen$counts, new$counts, windows[better], rows)
    best[better, ] <- cbind(n_earlier + rows, offered$costs[better], misfit)
  }
  best
}

# Up to `n` of the `windows`, by their `claim`, but none that mostly overlaps another. `overlap` has
# the share of each window that the picked ones cover, added up.
pick_windows <- function(seen, windows, claim, n) {
  picked <- list(windows = integer(), overlap = 0)
  first <- seen$first[windows]
  while (length(picked$windows) < n && any(claim > 0)) {
    i <- which.max(claim)
    overlap <- pmax(1 - abs(first - first[i]) / (seen$last[windows[i]] - first[i] + 1), 0)
    claim[overlap > 0.5] <- 0
    picked <- list(windows = c(picked$windows, windows[i]), overlap = picked$overlap + overlap)
  }
  picked
}

# A row for each of the `windows`: its set, from these `rows`, and its `error`, `heart_rate` and
# `misfit` in a simulation that played no part in choosing it.
checked_sets <- function(search, sets, rows, windows) {
  # Windows that share a set share its simulation too, though their known rates differ a little.
  distinct <- !duplicated(rows)
  check <- run_trial(
    search, sets[rows[distinct], , drop = FALSE], summary_beats,
    search$seen$mean_rr[windows[distinct]]
  )
  own <- match(rows, rows[distinct])
  sets <- with_errors(search, check, own, windows)
  if (!is.null(search$afr)) sets[, "afr"] <- search$afr[windows]
  cbind(
    sets,
    heart_rate = 60000 / check$moments[1, own],
    misfit = misfit_ratio(search$seen$counts, check$counts, windows, own)
  )
}

# Moves parameter sets towards the Poincare histograms of windows; see descent.h.

# Traits that the networks do not estimate and the search may still vary, with their ranges.
searched_traits <- rbind(
  lower = c(drift_skew = -1.2, drift_power = 0), upper = c(drift_skew = 0.6, drift_power = 2)
)

# What a descent moves: for each, a change that shows in 1,000 beats about as much as chance does.
descent_scales <- c(
  r_min_fp = 40, r_delta_fp = 70, r_tau_fp = 39, r_min_sp = 14, r_delta_sp = 24, r_tau_sp = 39,
  d_min_fp = 3, d_delta_fp = 6, d_tau_fp = 39, d_min_sp = 3, d_delta_sp = 6, d_tau_sp = 39,
  cn_refractory = 15, afr = 0.45, atrial_spread = 0.1,
  drift = 0.022, drift_power = 0.45, drift_skew = 0.4, breathing = 0.06,
  concealment = 0.06, concealment_cost = 0.07, concealment_spread = 0.08, concealment_repeat = 0.18,
  concealment_power = 7, late_delay = 15, timing_noise = 7
)

# Many short simulations teach a descent more than a few long ones. Each has this `share` of a
# window's pairs of RR intervals, within these limits.
probe_beats <- c(share = 0.4, least = 400, most = 1600)

# This keeps a call into C short.
descents_per_call <- 64

# A set for each of the `windows`, after `n_steps` from the best of its `starts`. These are equally
# many rows for each window, in turn. A `search` is from new_search().
descend <- function(search, starts, windows, n_steps) {
  seen <- search$seen
  n_beats <- round(probe_beats[["share"]] * sum(seen$counts[, windows[1]]))
  n_beats <- min(max(n_beats, probe_beats[["least"]]), probe_beats[["most"]])
  owner <- rep(seq_along(windows), each = nrow(starts) / length(windows))
  if (!is.null(search$afr)) starts[, "afr"] <- search$afr[windows[owner]]
  patients <- as_patients(on_clock(starts, seen$clock_hz), seen$mean_rr[windows[owner]])

  by_field <- function(values) replace(0 * patients[, 1], names(values), values)
  known <- Filter(length, list(afr = search$afr, cn_refractory = search$settings$cn_refractory))
  prior <- trained_prior(search$settings, search$afr)
  plan <- list(
    lower = by_field(c(prior$lower, searched_traits["lower", ])),
    upper = by_field(c(prior$upper, searched_traits["upper", ])),
    scales = replace(by_field(descent_scales), names(known), 0),
    match_rate = search$settings$match_rate, n_steps = n_steps
  )
  seed <- draw_seed()
  found <- run_in_chunks(length(windows), descents_per_call, function(rows) {
    own <- patients[, owner %in% rows, drop = FALSE]
    request <- patient_request(own, n_beats, search$engine, seed, rows[1] - 1)
    request$windows <- window_rhythms(search, windows[rows])
    list(patients = .Call(C_descend, c(request, plan)))
  })
  rownames(found$patients) <- rownames(patients)
  t(found$patients[colnames(starts), , drop = FALSE])
}
