# The tables that a tilt study writes, and what their columns mean.

tilt_tables <- c(
  "tone", "tone_patients", "metrics", "tests", "model_check", "trends", "recordings", "events",
  "exclusions", "edits", "units", "settings"
)

# Meanings by unit, for the columns that only a tilt study has, or that mean something else in it.
tilt_glossary <- list(
  "ratio to the first position" = c(
    estimate = "Factor by which the refractory periods, or the delays, have changed.",
    lower = "Lower limit of its credible interval, at the level in the settings.",
    upper = "Upper limit of its credible interval, at the level in the settings.",
    lower_95 = "Lower limit of its 95% credible interval, on which the verdict rests.",
    upper_95 = "Upper limit of its 95% credible interval, on which the verdict rests.",
    spread = "Standard deviation of the factor between patients."
  ),
  ms = c(
    edge_change = "Change in the 5th centile of the RR intervals from the first position.",
    edge_lower = "Lower limit of the 95% confidence interval of edge_change.",
    edge_upper = "Upper limit of the 95% confidence interval of edge_change.",
    cycle_change = "Measured change in the atrial cycle length from the first position.",
    mu = "Mean atrial interval.", sigma = "Standard deviation of the atrial intervals.",
    mean_rr = "Mean RR interval.", rr_p5_se = "Standard error of rr_p5."
  ),
  s = c(
    time = "Time in the protocol.", start = "When the position begins.",
    end = "When the position ends.", from = "Beginning of the part used, or of the edit.",
    to = "End of the part used, or of the edit.", seconds = "Duration of the RR intervals left out."
  ),
  Hz = c(afr = "Measured atrial fibrillatory rate."),
  min = c(af_minutes = "Atrial fibrillation that was analysed."),
  "%" = c(percent = "Share of all RR intervals that was left out."),
  "that of the column named in value" = c(difference = "Mean of group minus reference."),
  none = c(
    lag1 = "Correlation between successive RR intervals.", n_intervals = "Valid RR intervals.",
    slow_variation = "Standard deviation of the mean RR interval between fifths of the position,
      beyond chance, as a share of that mean.",
    n_pairs = "Patients in the test.", n_dropped = "Patients who lack one of its two values.",
    p = "p value of the Wilcoxon signed-rank test.", p_adjusted = "The same: it is not adjusted.",
    intervals = "RR intervals that were left out."
  )
)

tilt_units <- function(tables) {
  columns <- unlist(lapply(tables, function(table) names(Filter(is.numeric, table))))
  units_table(columns, tilt_glossary)
}
