# The trained posterior of a recording's windows, of which a fit has one.

# A known atrial rate may lie this far outside the training's range, which is its own error there.
afr_allowance <- 1.04

# Why the training does not cover these settings and known atrial rates, or NULL if it does.
beyond_training <- function(settings, afr) {
  space <- settings$space
  outside <- function(x, limits) any(x < limits[1] | x > limits[2])
  wider <- space$lower < default_bounds["lower", ] | space$upper > default_bounds["upper", ]
  if (any(wider)) {
    paste("wider bounds on", toString(param_names[wider]))
  } else if (any(space$lower == space$upper)) {
    "a parameter that is held fixed"
  } else if (!space$ordered) {
    "pathways that are not ordered"
  } else if (outside(settings$cn_refractory, trained_cn_ms)) {
    sprintf("a coupling node outside %g to %g ms", trained_cn_ms[1], trained_cn_ms[2])
  } else if (outside(afr, trained_afr_hz * afr_allowance^c(-1, 1))) {
    sprintf("an atrial rate outside %g to %g Hz", trained_afr_hz[1], trained_afr_hz[2])
  }
}

# `seen` is from observe_windows(), and `portraits` has a column for each of its windows. `plan`
# has `n_blocks` and `n_kept` for draw_windows(). Returns that function's result with the
# `explanations`, `capped`, `coupling` and `evidence`, or NULL if hardly a draw lies within the
# bounds.
trained_posterior <- function(portraits, seen, afr, settings, plan, engine) {
  posterior_with <- function(cn_refractory, space = search_space(), n_blocks = plan$n_blocks, ...) {
    case <- new_case(portraits, afr, cn_refractory)
    # One period for the whole day may limit the rate in some windows and not in others.
    weighed <- explanation_shares(case, engine, settled = length(cn_refractory) != 1)
    c(
      draw_windows(case, weighed$shares, space, engine, n_blocks, ...),
      list(share = mean(weighed$shares), capped = weighed$capped)
    )
  }
  found <- posterior_with(
    settings$cn_refractory, settings$space,
    probabilities = kept_probabilities, n_kept = plan$n_kept
  )
  if (anyNA(found$means)) {
    return(NULL)
  }
  # What the user fixed is not evidence, so the grades come from the default settings.
  is_default <- is.null(settings$cn_refractory) && identical(settings$space, search_space())
  free <- if (is_default) found else posterior_with(NULL, probabilities = kept_probabilities)
  # The coupling nodes of Karlsson 2021 and of Plappert 2022.
  papers <- list(
    cn_shortest = pmin(pmax(seen$shortest, trained_cn_ms[1]), trained_cn_ms[2]), cn_250 = 250
  )
  coupling <- lapply(papers, function(cn_refractory) {
    means <- posterior_with(cn_refractory, n_blocks = plan$n_other_blocks)$means
    as.data.frame(means[, summary_columns(), drop = FALSE])
  })
  c(found[c("means", "quantiles", "draws", "capped")], list(
    explanations = c(slow_pathway = 1 - found$share, coupling_node = found$share),
    coupling = coupling, evidence = grade_summaries(found$means, free$quantiles, coupling)
  ))
}

# Whether each window, on its own, lies further from the training's patients than 49 in 50 of those
# with as many beats.
is_unfamiliar <- function(portraits, engine) {
  networks <- trained_networks()
  count <- scaled_features(portraits, networks$scaling)[portrait_rows[["count"]], ]
  limits <- networks$novelty_limits
  novelty <- weigh_windows(new_case(portraits), engine)$novelty
  log(novelty) > stats::approx(limits["count", ], limits["log_novelty", ], count, rule = 2)$y
}

# The columns of a posterior that results keep.
reported_columns <- function() {
  c(set_columns(), summary_columns(), "atrial_cv", trait_columns)
}

# A recording has two possible explanations: the slow pathway limits the heart rate, or it recovers
# sooner and the coupling node does.

explanation_plan <- list(
  max_log_odds = 7, # that one window may bring to the recording's
  # A coupling node that limits the rate cuts the intervals off sharply. To explain a soft edge it
  # needs timing noise or breathing. Much of either may stand for something that the model lacks,
  # and so cannot rule the slow pathway out. The odds for the coupling node are therefore held to
  # `max_odds`, by the `blur` that it needs: the sd of the edge over its place.
  blur = c(0.03, 0.045), max_odds = c(50, 2),
  # Under this share of the first centile of RR, it limits the rate in under 1% of the training.
  min_reach = 0.85
)

# The `shares` of the coupling node's explanation in the windows of a case (see over_windows()), and
# whether most of them were `capped`.
#
# A `settled` recording has one explanation, so its windows' log odds are averaged. They are not
# added up, because what misleads one window of a patient misleads them all.
explanation_shares <- function(case, engine, settled) {
  plan <- explanation_plan
  log_odds <- weigh_windows(case, engine)$log_odds
  log_odds <- pmin(pmax(log_odds, -plan$max_log_odds), plan$max_log_odds)
  if (!is.null(case$cn_refractory)) {
    reach <- case$cn_refractory / exp(case$portraits[portrait_rows[["shortest"]], ])
    log_odds[reach < plan$min_reach] <- if (settled) -plan$max_log_odds else -Inf
  }
  if (settled) log_odds[] <- mean(log_odds)
  most <- NA
  if (any(log_odds > log(min(plan$max_odds)))) {
    as_if <- draw_windows(case, rep(1, length(log_odds)), search_space(), engine, 1)$means
    noise <- as_if[, "timing_noise"] / as_if[, "cn_refractory"]
    # Both beats of an RR interval have noise. Breathing is a sine of half its swing.
    variance <- 2 * noise^2 + as_if[, "breathing"]^2 / 8
    blur <- sqrt(stats::median(variance, na.rm = TRUE))
    most <- stats::approx(plan$blur, log(plan$max_odds), blur, rule = 2)$y
  }
  list(
    shares = stats::plogis(pmin(log_odds, most, na.rm = TRUE)),
    capped = isTRUE(stats::median(log_odds) > most)
  )
}

# Pools the evidence of neighbouring windows; see pool.h.

# In beats, as in portrait.h.
most_evidence <- 3000

# Each window's level, spread, skewness and lag-1 dependence, in standard errors of a gap between
# two windows of `n_beats`.
rhythm_places <- function(portraits, n_beats) {
  places <- portraits[portrait_rows[c("mean", "spread", "skew", "lag1")], , drop = FALSE]
  spread <- exp(stats::median(places[2, ]))
  places / c(spread, sqrt(1 / 2), sqrt(6), 1) * sqrt(n_beats / 2)
}

# `portraits` and `features` have a column for each row of `windows`, which hold `n_beats` each.
# Weights fall to zero at `reach` s. Returns the pooled `features`, and the `n_beats` that each
# column then stands for.
pool_windows <- function(features, portraits, windows, n_beats, reach) {
  pooled <- .Call(C_pool, list(
    features = features, places = rhythm_places(portraits, n_beats), reach = reach,
    time = window_middles(windows),
    duration = as.double(windows$time_end - windows$time_start)
  ))
  list(features = pooled$features, n_beats = n_beats * pooled$n_windows)
}

pool_portraits <- function(portraits, windows, n_beats, reach) {
  pooled <- pool_windows(portraits, portraits, windows, n_beats, reach)
  pooled$features[portrait_rows[["count"]], ] <- log(pmin(pooled$n_beats, most_evidence))
  pooled$features
}
