# The unit and the meaning of each column in the tables that users get.

# A column that ends in one of these is described by the column without it.
column_suffixes <- c(
  "_lower" = "Lower limit of %s (90%% credible interval; 95%% confidence interval for a cosine).",
  "_upper" = "Upper limit of %s (90%% credible interval; 95%% confidence interval for a cosine).",
  "_grade" = "Evidence for %s: measured, weakly measured, assumed, or poor fit (withdrawn).",
  "_window_mean" = "Mean of the windows' %s.",
  "_good_windows" = "%s, without the windows that the model fits poorly.",
  "_cn_shortest" = "%s, if the coupling node is refractory as long as the shortest RR intervals.",
  "_cn_250" = "%s, if the coupling node is refractory for 250 ms."
)

curve_words <- c(
  r_min = "shortest refractory period", r_delta = "lengthening of the refractory period with rest",
  r_tau = "time constant of the refractory period", d_min = "shortest delay per model node",
  d_delta = "extra delay per model node without rest", d_tau = "time constant of the delay"
)

# Meanings by unit.
column_glossary <- list(
  ms = c(
    refractory_node = "Refractory period that limits the heart rate, estimated by the model. It is
      not the effective refractory period of an electrophysiology study. In a summary or a period,
      this and the other estimates are those of the median window.",
    refractory_fp = "Refractory period of the fast pathway.",
    refractory_sp = "Refractory period of the slow pathway.",
    delay_fp = "Conduction delay of the fast pathway.",
    delay_sp = "Conduction delay of the slow pathway.",
    cn_refractory = "Refractory period of the coupling node, where the pathways meet.",
    stats::setNames(sprintf("Fast pathway: %s.", curve_words), paste0(names(curve_words), "_fp")),
    stats::setNames(sprintf("Slow pathway: %s.", curve_words), paste0(names(curve_words), "_sp")),
    sdnn = "Standard deviation of the RR intervals.",
    sdnn_index = "SDNN index: the mean of the windows' standard deviations of the RR intervals.",
    rmssd = "Root mean square of the differences between successive RR intervals.",
    rr_p1 = "1st centile of the RR intervals.", rr_p5 = "5th centile of the RR intervals.",
    envelope = "Lower envelope of the Poincare plot, after an RR interval of 1,000 ms.",
    scatter = "Root mean square distance of the Poincare plot from its lower envelope.",
    longest_rr = "Longest RR interval. One over 5 s counts as lost signal."
  ),
  s = c(
    time_start = "When it begins, from the start of the recording.",
    time_end = "When it ends, from the start of the recording.",
    from = "Where the edit begins, from the start of the recording.",
    to = "Where the edit ends, from the start of the recording.",
    seconds = "Duration."
  ),
  h = c(
    hours_used = "Time in the RR intervals that the model used.",
    hours_left_out = "The rest of the recorded time: other heart rhythms, gaps, ectopy and edits.",
    af_hours = "Time in atrial fibrillation."
  ),
  "h of the day" = c(
    hour = "Clock time at the middle of a window, or at the start of an episode or an hour.",
    peak_hour = "Clock time at which the 24-hour cosine is highest."
  ),
  bpm = c(
    heart_rate = "Mean heart rate: 60,000 over the mean RR interval.",
    heart_rate_fitted = "Heart rate in a simulation of the fitted model."
  ),
  Hz = c(afr = "Atrial fibrillatory rate. See afr_source for whether it was measured."),
  mV = c(fwave_amplitude = "Median height of the fibrillation waves, in the clearest ECG lead."),
  "%" = c(percent = "Share of all RR intervals."),
  "share, 0 to 1" = c(
    slow_share = "Share of the beats that pass by the slow pathway.",
    outside_share = "Share of the pairs of RR intervals that lie outside 250 to 1,800 ms.",
    poor_share = "Share of the windows that the model fits poorly.",
    unchecked_share = "Share of the windows whose fit could not be checked.",
    time_over_110 = "Share of the time in minutes with a mean heart rate over 110 bpm.",
    af_burden = "Share of the time with beats that is atrial fibrillation."
  ),
  count = c(
    n_peaks = "Most peaks in the histogram of RR intervals within one stratum of heart rate.",
    pauses = "RR intervals over 3 s.",
    episodes = "Episodes of atrial fibrillation that last 30 s or more.",
    episodes_joined = "Episodes of atrial fibrillation that give beats to the window.",
    windows = "Windows with an estimate. A short recording is fitted as one.",
    edits = "Edits that were applied to the recording.", intervals = "RR intervals."
  ),
  "that of the row" = c(
    mesor = "Daily mean of the 24-hour cosine.",
    amplitude = "Distance from the daily mean to the peak of the 24-hour cosine."
  ),
  none = c(
    file = "The recording.", start = "Its clock start, if known.", period = "Name of the period.",
    sampen = "Sample entropy of the RR intervals (m = 2, r = 0.2 standard deviations).",
    envelope_slope = "Rise of the lower envelope, in ms for each ms of the preceding RR interval.",
    error = "Distance between the recorded and the simulated Poincare histogram.",
    misfit = "How well the model reproduces the RR intervals: 1 is perfect, and over 2 is poor.
      It is the Poincare error divided by the error that chance alone would give.",
    checked = "FALSE where the check of fit could not have said no: with under 200 pairs of RR
      intervals, or over 20% of them outside 250 to 1,800 ms. A low misfit then means nothing.",
    poincare_difference = "How fast the Poincare histogram changes at the window.",
    generations = "Generations for which the genetic algorithm worked on the window.",
    atrial_cv = "Standard deviation of the times between atrial impulses, divided by their mean, as
      estimated.",
    drift = "Relative standard deviation of the autonomic tone within a window, as estimated.",
    unfamiliar = "Whether the RR intervals are unlike those on which the estimator was trained.",
    afr_source = "Where the atrial rate came from: the ECG, a trend or a value that was given,
      estimated by the model, or assumed.",
    heart_rate_correlation = "Correlation over the windows between refractory_node and heart_rate.",
    estimator = "What made the estimates: the trained posterior, the sampler, the genetic algorithm
      (ga), or none if the recording is too short.",
    action = "What the edit does.", reason = "Why RR intervals were left out.",
    column = "The quantity that the row is about.", unit = "Its unit.",
    p = "P value.", caveat = "What else could explain the result.",
    setting = "Name of an argument.", value = "Its value."
  )
)

# A data frame of `column`, `unit` and `meaning`. `more` is a list like column_glossary, and comes
# before it. A column that neither has gets no unit and no meaning.
units_table <- function(columns, more = list()) {
  columns <- unique(as.character(columns))
  glossary <- c(more, column_glossary)
  meanings <- unlist(unname(glossary))
  suffix <- sprintf("(%s)$", paste(names(column_suffixes), collapse = "|"))
  stem <- ifelse(columns %in% names(meanings), columns, sub(suffix, "", columns))
  ending <- substring(columns, nchar(stem) + 1)
  known <- match(stem, names(meanings))
  unit <- rep(names(glossary), lengths(glossary))[known]
  meaning <- unwrapped(unname(meanings[known]))
  derived <- nzchar(ending) & !is.na(known)
  meaning[derived] <- sprintf(column_suffixes[ending[derived]], stem[derived])
  data.frame(
    column = columns, unit = replace(unit, is.na(known) | ending == "_grade", "none"),
    meaning = replace(meaning, is.na(known), "")
  )
}

# The `column` and its `unit`, for each of `columns`.
column_units <- function(columns) {
  units <- units_table(columns)
  data.frame(column = as.character(columns), unit = units$unit[match(columns, units$column)])
}
