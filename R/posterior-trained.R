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
