# Verdicts on the daily means and amplitudes of a cosinor of tracks.

# As with_doubts(), for `effects` that have the rows of both terms. `fits` has each parameter's
# cosinor, and `fit` is from cosinor_fitter().
with_cosinor_doubts <- function(effects, fits, trends, fit) {
  node <- fits[["refractory_node"]]
  if (is.null(node)) {
    return(with_doubts(effects, list(reason = "", atrial_note = "")))
  }
  edge <- fits[[edge_column]] %||% fit(trends[[edge_column]] %||% NA_real_)
  verdicts <- lapply(c("mesor", "amplitude"), function(term) {
    trends$atrial_cycle <- atrial_cycle_ms(measured_afr(trends, within_day = term == "amplitude"))
    cycle <- fit(trends$atrial_cycle)
    pairs <- node[[term]]
    unmeasured <- unmeasured_share(trends, pairs)
    if (term == "mesor") {
      return(node_verdict(pairs, edge$mesor, cycle$mesor$estimate, unmeasured))
    }
    # The atria can add their own wave at any hour, so all of the difference in it counts. An
    # amplitude is half of the swing from trough to peak.
    cycle_wave <- function(treatment) ifelse(is.na(treatment), 0, complex_wave(cycle, treatment))
    node_verdict(
      pairs, in_phase_amplitudes(edge, node),
      Mod(cycle_wave(pairs$treatment) - cycle_wave(pairs$reference)), unmeasured,
      allowance = unmeasured_cycle_ms / 2, within_day = TRUE
    )
  })
  with_doubts(effects, stack_tables(verdicts))
}

# Each treatment's mean curve, as a complex number with its amplitude and its peak's angle.
complex_wave <- function(fit, treatments) {
  row <- match(treatments, fit$rhythms$treatment)
  amplitude <- as.numeric(fit$rhythms$amplitude)[row]
  amplitude * exp(1i * pi * as.numeric(fit$rhythms$peak_hour)[row] / 12)
}

# The edge's effects on the amplitude. One confirms nothing if, on the treatment with the larger
# variation, it peaks over six hours from the model's estimate.
in_phase_amplitudes <- function(edge, node) {
  effects <- edge$amplitude
  larger <- ifelse(node$amplitude$estimate >= 0, effects$treatment, effects$reference)
  opposed <- Re(complex_wave(edge, larger) * Conj(complex_wave(node, larger))) < 0
  effects[which(opposed), c("lower", "upper")] <- 0
  effects
}

# The baseline's own daily mean is no effect, and gets no verdict.
with_cosinor_verdicts <- function(effects, level) {
  effects <- with_verdicts(effects, level)
  own_mean <- effects$term == "mesor" & is.na(effects$reference)
  effects$verdict[own_mean] <- NA
  effects$caveat[own_mean] <- quantity_caveat(effects$parameter[own_mean])
  effects
}

# All effects of a cosinor in one table. The baseline's own have no `reference`.
cosinor_effects <- function(cosinor) {
  fixed <- cosinor$fixed
  fixed$reference <- ifelse(fixed$treatment == cosinor$baseline, NA, cosinor$baseline)
  stack_tables(list(fixed, cosinor$contrasts))
}

amplitude_checks <- function(trends, cosinor) {
  trends$treatment <- baseline_first(trends$treatment, cosinor$baseline)
  effects <- cosinor_effects(cosinor)
  pairs <- cosinor_pairs(trends)
  fit <- cosinor_fitter(trends, cosinor$adjusted_for, pairs, verdict_level, population_amplitudes)
  windows <- with_good_windows(trends, recording_index(trends))
  run_checks(windows, effects[effects$term == "amplitude", ], "amplitude", function(kept, columns) {
    stack_named(lapply(kept[columns], \(values) fit(values)$amplitude), "parameter")
  })
}

# Holds the verdicts of a cohort's `cosinor` against its `checks`.
checked_cosinor <- function(cosinor, checks) {
  effects <- cosinor_effects(cosinor)
  for (term in c("mesor", "amplitude")) {
    rows <- effects$term == term
    own <- checks[(checks$term == "amplitude") == (term == "amplitude"), ]
    effects[rows, "failed"] <- with_failed_checks(effects[rows, ], own)$failed
  }
  effects <- with_checked_verdicts(effects)
  fixed <- seq_len(nrow(cosinor$fixed))
  judged <- c("verdict", "caveat")
  cosinor$fixed[judged] <- effects[fixed, judged]
  cosinor$contrasts[judged] <- effects[-fixed, judged]
  cosinor
}
