# Draws miss a recording's histogram by chance and by what the networks do not read. A few rounds of
# differential evolution among the best bring them closer, for the check of fit alone.

refine_step <- 0.5 # of the gap between two parents

# One child for each of the `families` in a trial. It is the parent, moved by part of the gap
# between the two mates, with its times scaled towards `mean_rr`.
children_of <- function(trial, families, mean_rr, prior) {
  sets <- trial$sets
  rows <- families[, 1]
  gap <- function(x) {
    refine_step * (x[families[, 2], , drop = FALSE] - x[families[, 3], , drop = FALSE])
  }
  children <- sets[rows, , drop = FALSE] + gap(sets)
  rates <- cbind(log(trial$moments[1, ]))
  stretch <- drop(mean_rr / exp(rates[rows, ] + gap(rates)))
  times <- grepl("^[rd]_(min|delta)|^cn_refractory", colnames(sets))
  children[, times] <- children[, times] * stretch

  children <- t(pmin(pmax(t(children), prior$lower[colnames(sets)]), prior$upper[colnames(sets)]))
  failed <- is.na(stretch) | !is_ordered(children[, param_names, drop = FALSE])
  children[failed, ] <- sets[rows[failed], ]
  children
}

# `n` rows of a family: a parent from the `best`, which come best first, and two mates. These have a
# coupling node like its own, and so the same explanation.
draw_families <- function(trial, best, n) {
  period <- trial$sets[best, "cn_refractory"]
  n_near <- ceiling(length(best) / 2)
  t(vapply(ceiling(length(best) * stats::runif(n)^2), function(parent) {
    best[c(parent, order(abs(period - period[parent]))[sample.int(n_near, 2, n_near < 2)])]
  }, integer(3)))
}

bind_trials <- function(a, b) {
  list(
    sets = rbind(a$sets, b$sets), counts = cbind(a$counts, b$counts),
    moments = cbind(a$moments, b$moments)
  )
}

# The `fitting` sets of one segment. Round i simulates `plan$n_tried[i]` sets for
# `plan$tried_beats[i]`: first draws, then children, and last the best of all again.
refined_sets <- function(draws, seen, settings, prior, engine, plan) {
  observed <- observed_window(1, seen, settings)
  run <- function(sets, round) run_trial(sets, plan$tried_beats[round], seen, engine)
  last <- length(plan$n_tried)
  trial <- run(utils::head(draws, plan$n_tried[1]), 1)
  for (round in seq_len(last - 2) + 1) {
    best <- nearest_rows(pooled_cost(trial, observed), plan$n_parents)
    families <- draw_families(trial, best, plan$n_tried[round])
    children <- children_of(trial, families, observed$mean_rr, prior)
    trial <- bind_trials(trial_rows(trial, best), run(children, round))
  }
  trial <- run(best_sets(trial, observed, plan$n_tried[last]), last)
  complementary_sets(trial, observed, plan$n_fitting)
}

# One set for each window of a track, which has `plan$n_kept` rows of `draws` for each. Windows
# overlap, so each simulates only a few draws and then a few children. It picks among those of the
# `plan$reach` windows on either side too, if a known `afr` is nearly the same there.
refined_track_sets <- function(draws, seen, afr, settings, prior, engine, plan) {
  n_windows <- length(seen$mean_rr)
  # Few or sparse windows get less from their neighbours, and so try more themselves.
  alone <- max(1, plan$reach / n_windows, min(settings$step / plan$usual_step, plan$max_alone))
  n_each <- ceiling(plan$n_tried * settings$effort * alone)
  n_each[1] <- min(n_each[1], plan$n_kept)

  # The `n` best rows of a trial for window `i`, which is first sifted by its cheap penalty.
  best_near <- function(i, trial, owner, n) {
    observed <- observed_window(i, seen, settings)
    same_rate <- if (is.null(afr)) TRUE else abs(afr[owner] / afr[i] - 1) < 0.01
    near <- which(abs(owner - i) <= plan$reach & same_rate)
    near <- near[nearest_rows(rhythm_penalty(trial$moments[, near, drop = FALSE], observed), 48)]
    near[nearest_rows(pooled_cost(trial_rows(trial, near), observed), n)]
  }
  pick <- function(windows) {
    owner <- rep(windows, each = n_each[1])
    rows <- c(replicate(length(windows), sample.int(plan$n_kept, n_each[1])))
    rows <- rows + (owner - 1) * plan$n_kept
    trial <- run_trial(draws[rows, , drop = FALSE], plan$tried_beats[1], seen, engine)
    families <- do.call(rbind, lapply(windows, function(i) {
      draw_families(trial, best_near(i, trial, owner, plan$n_parents), n_each[2])
    }))
    new_owner <- rep(windows, each = n_each[2])
    children <- children_of(trial, families, seen$mean_rr[new_owner], prior)
    if (!is.null(afr)) children[, "afr"] <- afr[new_owner]
    trial <- bind_trials(trial, run_trial(children, plan$tried_beats[2], seen, engine))
    chosen <- vapply(windows, best_near, 1L, trial, c(owner, new_owner), 1)
    error <- mapply(function(i, row) {
      poincare_error(observed_window(i, seen, settings)$target, trial$counts[, row, drop = FALSE])
    }, windows, chosen)
    cbind(trial$sets[chosen, , drop = FALSE], error = error)
  }
  blocks <- even_blocks(n_windows, max(plan$block / max(alone * settings$effort, 1), plan$reach))
  steps <- cli::cli_progress_along(blocks, "Checking the fit")
  sets <- do.call(rbind, lapply(steps, \(i) pick(blocks[[i]])))
  if (!is.null(afr)) sets[, "afr"] <- afr
  sets
}
