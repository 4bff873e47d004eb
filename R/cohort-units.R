# The tables that a cohort writes, and what their columns mean.

cohort_tables <- c(
  "summary", "trends", "means", "tests", "fixed_effects", "mixed_fits", "recordings", "exclusions",
  "units", "settings", "effects", "contrasts", "sensitivity", "evidence", "rhythms",
  "recording_rhythms", "random_effects", "periods", "period_effects", "period_differences", "flow",
  "characteristics", "adjustments", "applied_edits", "checksums"
)

# A workbook with more windows than this takes long to write and to open, and leaves them out.
max_workbook_windows <- 5000

leaves_out_windows <- function(result) {
  NROW(result[["trends"]]) > max_workbook_windows
}

# The meanings that a single recording's tables do not have, by unit.
cohort_glossary <- list(
  h = c(
    data_hours = "Time in valid RR intervals of atrial fibrillation.",
    covered_hours = "Hours of the clock that the windows cover."
  ),
  count = c(
    n_windows = "Windows with an estimate.",
    n_patients = "Patients who are compared on the treatment, or in the period.",
    n_reference = "Patients who are compared on the reference.",
    recordings = "Recordings of the treatment at this step.",
    patients = "Patients who have those recordings, or who are in the category.",
    n_missing = "Patients without a value.",
    n_pairs = "Patients who have both values; 0 for separate groups.",
    n_dropped = "Patients left out of the test, because they lack one of its two values."
  ),
  "that of the row" = c(
    estimate = "The estimate. Where there is a reference, it is the difference from that.",
    lower = "Lower limit of the 95% confidence interval.",
    upper = "Upper limit of the 95% confidence interval.",
    difference = "Mean of the group minus that of the reference.",
    mean = "Mean over the patients.", sd = "Standard deviation between the patients.",
    range = "The quantity's range: its default bounds, or else as observed.",
    rmse = "Root mean square distance of the windows from their cosine. In mixed_fits it is a share
      of the range.",
    cn_shortest = "The estimate if the coupling node is refractory for as long as the shortest RR
      intervals.",
    cn_250 = "The estimate if the coupling node is refractory for 250 ms."
  ),
  "share, 0 to 1" = c(
    narrowing = "How much narrower the credible interval is than the range allowed beforehand.",
    shift = "How far the estimate moves between the two coupling nodes."
  ),
  none = c(
    patient = "The patient.", treatment = "The treatment.",
    period = "The order of the treatment in a crossover.",
    recording = "Tells apart a patient's recordings on one treatment.",
    time_period = "Name of the part of the recording, such as night.",
    status = "Of a recording: done, no AF (too little to fit), or failed. Of a mixed model: ok,
      singular, not converged or failed.",
    notes = "What was noticed on the way, or why the recording failed.",
    in_tests = "Whether the recording, or its period, enters the comparisons.",
    not_compared = "Why it does not.", start_clock = "The time of day at which it starts.",
    reviewed = "Whether it was ticked as reviewed in the viewer.",
    checksum = "MD5 sum of the recording's file. The table checksums has all of its files.",
    step = "Listed in the sheet, left out, or compared.",
    reason = "Why RR intervals, or recordings, were left out.",
    covariate = "A column of the sheet.", category = "One of its values.",
    enters_as = "Whether the model takes it for a number, or for a category.",
    input = "What the file is to the study.", md5 = "MD5 sum of the file as it was read.",
    copy = "Its copy in this folder.",
    in_cosinor = "Whether it enters the model of circadian variation.",
    whole_day = "Whether its data and its windows cover min_hours, and span min_span_hours.",
    afr_measured = "Whether the atrial rate is the recording's own: not estimated, assumed, or
      copied between a patient's rows.",
    afr_followed = "Whether it was measured as a trend, so that periods can differ in it.",
    track_file = "The stored track or fit.", report_file = "The recording's own report.",
    left_out = "What was left out.", parameter = "The quantity that the row is about.",
    quantity = "The quantity that the row is about.",
    value = "In tests, the quantity that the row is about. In settings, the argument's value.",
    group = "The treatment that is tested.",
    reference = "The treatment or period that is subtracted.",
    term = "What is estimated: the mean, or a cosine's daily mean (mesor), amplitude or parts.",
    p_adjusted = "P value after the Benjamini-Hochberg correction.",
    verdict = "Found, fragile, cannot tell, not found or not tested; see vignette(\"study\").",
    caveat = "Why a significant effect is no finding, and whether the atrial rate was measured.",
    grade = "Evidence for the quantity: measured, weakly measured, assumed, or poor fit. For an
      effect, it is the middle recording's. Draw no conclusion from the last two.",
    check = "The other way in which the effect was estimated.",
    agrees = "Whether that gives the same answer.", message = "What the model's fit reported."
  )
)

# The windows' columns come first. Those that the package does not know are the sheet's.
cohort_units <- function(cohort) {
  columns <- lapply(cohort[union("trends", setdiff(cohort_tables, "units"))], names)
  units <- units_table(unlist(columns, use.names = FALSE), cohort_glossary)
  units$meaning[!nzchar(units$meaning)] <- "Copied from the cohort's sheet."
  units
}
