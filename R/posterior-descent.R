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
