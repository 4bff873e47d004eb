# The model as patients present it; see patient.h. A set may have any of the columns of
# `patient_defaults`, and without them it is the published model.

# The traits of av_patient, in its order.
patient_defaults <- c(
  atrial_spread = 1, pearson_input = 0,
  drift = 0, drift_time = 100, drift_power = 1, drift_skew = 0,
  breathing = 0, breath_hz = 0.25, breath_spares_coupling = 0,
  concealment = 0, concealment_cost = 0.5, concealment_spread = 0.2, concealment_repeat = 0.3,
  concealment_power = 0,
  late_delay = 0, timing_noise = 0, false_share = 0, lost_share = 0, lost_run = 1, clock_hz = 0
)

# Those that the trained posterior estimates.
trait_columns <- c(
  "atrial_spread", "drift", "timing_noise", "late_delay", "breathing",
  paste0("concealment", c("", "_cost", "_spread", "_repeat", "_power"))
)

# The tables of av_atrial_shapes. A gamma variable's spread is one over the root of its shape.
gamma_tables <- vapply(1 / (1:10 / 10)^2, function(shape) {
  tail <- function(lower) stats::qgamma(tail_probabilities, shape, lower.tail = lower)
  (c(tail(TRUE), tail(FALSE)) - shape) / sqrt(shape)
}, numeric(2 * length(tail_probabilities)))

# An av_patient for each row of the matrix `sets`, a column each. `mean_rr` is a guess in ms, for
# all sets or for each, from which the length of its drift follows.
as_patients <- function(sets, mean_rr) {
  fields <- c(rlang::rep_named(set_columns(), NA_real_), patient_defaults, mean_rr = NA)
  patients <- matrix(fields, length(fields), nrow(sets), dimnames = list(names(fields), NULL))
  given <- c(set_columns(), intersect(names(patient_defaults), colnames(sets)))
  patients[given, ] <- t(sets[, given, drop = FALSE])
  patients["mean_rr", ] <- mean_rr
  patients
}

# What the C core needs to simulate `patients` for `n_beats`.
patient_request <- function(patients, n_beats, engine, seed, first_stream) {
  pearson <- if (any(patients["pearson_input", ] == 1)) atrial_pearson(150, 20)$quantiles
  c(engine, list(
    patients = patients, n_beats = n_beats, quantiles = c(gamma_tables, pearson),
    dead_time = atrial_dead_time_ms, seed = seed, first_stream = first_stream
  ))
}

# Recording needs the whole series of all sets in a call, so this bounds the memory.
recorded_beats_per_call <- 2e6

patient_outputs <- c("metrics", "histograms", "moments", "portraits", "series")

# Simulates and records each row of the matrix `sets`, and gives the `outputs` of patients.h.
run_patients <- function(sets, n_beats, mean_rr, outputs, engine = engine_settings(),
                         seed = draw_seed()) {
  asked <- as.list(rlang::set_names(patient_outputs %in% outputs, patient_outputs))
  patients <- as_patients(sets, mean_rr)
  force(seed)
  result <- run_in_chunks(nrow(sets), ceiling(recorded_beats_per_call / n_beats), function(rows) {
    request <- patient_request(patients[, rows, drop = FALSE], n_beats, engine, seed, rows[1] - 1)
    .Call(C_patients, c(request, asked))
  })
  if (!is.null(result$metrics)) colnames(result$metrics) <- batch_metrics
  result
}

# The sets as seen by a recorder of this sampling rate, which may be NA.
on_clock <- function(sets, clock_hz) {
  cbind(sets, clock_hz = if (is.na(clock_hz)) 0 else clock_hz)
}

# The lag-1 autocorrelation for each column of run_patients()'s `moments`.
moments_lag1 <- function(moments) {
  (moments[3, ] - moments[1, ]^2) / (moments[2, ] - moments[1, ]^2)
}

# The columns of a matrix of draws that make a patient.
patient_columns <- function(sets) {
  sets[, intersect(c(set_columns(), names(patient_defaults)), colnames(sets)), drop = FALSE]
}
