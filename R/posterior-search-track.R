# The search of posterior-search.R for every window of a track. A survey finds sets for some of the
# windows, and each window takes the best of them. Those that stay poor get descents of their own.

survey_plan <- list(
  block = 1000, # windows that are searched together, which bounds the memory
  # Every `stride`th window descends for `n_steps` from the best set so far. Before them, every
  # `lead_stride`th of these descends for `n_lead_steps` from the best of `n_draws` of its own.
  stride = 8, n_steps = 3, lead_stride = 5, n_lead_steps = 6, n_draws = 24,
  # With fewer windows than these, or a longer step, the stride is shorter.
  usual_windows = 400, usual_step = 108,
  ranked_beats = 6000 # for which a set is simulated, so that any window can rank it
)

# A poor window first has `n_continued` descents of `n_steps` from the best set so far, which are
# usually enough. Then `n_at_once` fresh starts take turns with one of those. It gets up to
# `n_fresh`, twice as many as a fit, so that what stays poor is the model's failing and not the
# search's. A misfit of `hopeless` gets as many as a fit. The question is now whether any set
# reproduces the histogram, so the heart rate counts less: a miss of 5% doubles a cost. A `budget`
# of steps for each window of a block bounds the time where most are poor.
retry_plan <- list(
  n_continued = 2, n_steps = 6, n_at_once = 3, n_fresh = 12, hopeless = 3, match_rate = 0.25,
  budget = 15
)

# The `fitting` set of each window, and its `check` from checked_sets().
search_track <- function(search) {
  n_windows <- length(search$seen$mean_rr)
  bar <- local_progress_bar("Checking the fit", n_windows + 1)
  found <- lapply(even_blocks(n_windows, survey_plan$block), function(windows) {
    tick <- function(n_done) cli::cli_progress_update(set = windows[1] - 1 + n_done, id = bar)
    trial <- survey_windows(search, windows)
    retry_poor_windows(search, windows, trial, tick)
  })
  found <- do.call(rbind, found)
  checks <- c("heart_rate", "misfit")
  list(
    fitting = found[, !colnames(found) %in% checks, drop = FALSE],
    check = as.data.frame(found[, checks, drop = FALSE])
  )
}

ranking_trial <- function(search, sets, windows) {
  run_trial(search, sets, survey_plan$ranked_beats, search$seen$mean_rr[windows])
}

# A trial of what `n_steps` find for the `windows`, each from its best set in the trial `known`.
continue_descents <- function(search, known, windows, n_steps) {
  at_any_rate <- search[names(search) != "afr"]
  starts <- known$sets[best_rows(at_any_rate, known, windows), , drop = FALSE]
  ranking_trial(search, descend(search, starts, windows, n_steps), windows)
}

# A trial with a set that can serve each of the `windows`.
survey_windows <- function(search, windows) {
  plan <- survey_plan
  sparseness <- max(plan$usual_windows / length(windows), search$settings$step / plan$usual_step, 1)
  stride <- ceiling(plan$stride / sparseness / search$settings$effort)
  every <- function(x, stride) x[seq(min(ceiling(stride / 2), length(x)), length(x), by = stride)]
  targets <- every(windows, stride)
  leads <- every(targets, plan$lead_stride)
  sets <- descend(search, posterior_draws(search, leads, plan$n_draws), leads, plan$n_lead_steps)
  trial <- ranking_trial(search, sets, leads)
  targets <- setdiff(targets, leads)
  repeat {
    if (length(targets) > 0) {
      trial <- bind_trials(trial, continue_descents(search, trial, targets, plan$n_steps))
    }
    # A known atrial rate may lie between those of all the sets so far.
    unserved <- windows[!has_set_at_rate(search, trial, windows)]
    if (length(unserved) == 0) {
      return(trial)
    }
    targets <- every(unserved, stride)
  }
}

# checked_sets() for the `windows`, after more descents for those that the `trial` fits poorly.
retry_poor_windows <- function(search, windows, trial, tick) {
  plan <- retry_plan
  effort <- search$settings$effort
  found <- checked_sets(search, trial, windows)
  search$settings$match_rate <- plan$match_rate * search$settings$match_rate
  n_tried <- numeric(length(windows))
  budget <- plan$budget * effort * max(length(windows), survey_plan$usual_windows)
  repeat {
    misfit <- found[, "misfit"]
    poor <- which(is_poor_fit(misfit))
    n_fresh <- ifelse(misfit[poor] < plan$hopeless, plan$n_fresh, segment_plan$n_starts)
    open <- poor[n_tried[poor] < floor(effort * (plan$n_continued + 2 * n_fresh / plan$n_at_once))]
    if (length(open) == 0 || budget <= 0) {
      return(found)
    }
    tick(length(windows) - length(open))
    open <- open[order(floor(n_tried[open]), misfit[open])]
    shares <- spread_descents(search$seen, windows[open])
    own <- open[shares$own]
    turn <- floor(n_tried[own]) - plan$n_continued
    afresh <- rep(windows[own[turn >= 0 & turn %% 2 == 0]], plan$n_at_once)
    continued <- setdiff(windows[own], afresh)
    n_tried[open] <- n_tried[open] + shares$share
    budget <- budget - plan$n_steps * length(continued) - fresh_start$n_steps * length(afresh)
    new <- bind_trials(
      if (length(continued) > 0) continue_descents(search, trial, continued, plan$n_steps),
      if (length(afresh) > 0) ranking_trial(search, start_afresh(search, afresh), afresh)
    )
    rows <- poor[has_set_at_rate(search, new, windows[poor])]
    again <- checked_sets(search, new, windows[rows])
    better <- again[, "misfit"] < misfit[rows]
    found[rows[better], ] <- again[better, ]
    trial <- bind_trials(trial, new)
  }
}

# Picks some of the `windows` for a descent of their `own`: in their order, but none that mostly
# overlaps another. A window's `share` of a descent falls with its distance from the nearest.
spread_descents <- function(seen, windows) {
  own <- logical(length(windows))
  share <- numeric(length(windows))
  first <- seen$first[windows]
  for (i in seq_along(windows)) {
    if (share[i] > 0) next
    own[i] <- TRUE
    overlap <- 1 - abs(first - first[i]) / (seen$last[windows[i]] - first[i] + 1)
    share <- pmax(share, overlap^2 * (overlap > 0.5))
  }
  list(own = own, share = share)
}

# A row for each of the `windows`: the best set of a trial, and its `error`, `heart_rate` and
# `misfit` in a simulation that played no part in choosing it.
checked_sets <- function(search, trial, windows) {
  rows <- best_rows(search, trial, windows)
  # Windows that share a set share its simulation too, though their known rates differ a little.
  distinct <- !duplicated(rows)
  check <- run_trial(
    search, trial$sets[rows[distinct], , drop = FALSE], summary_beats,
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
