# A cohort's table of trends: which rows are one recording, and which columns are analysed.

# The columns that tell recordings apart. The last two are optional.
recording_columns <- c("patient", "treatment", "period", "recording")

recording_ids <- function(table) {
  as.data.frame(table)[intersect(recording_columns, names(table))]
}

# Numbers the rows' recordings from 1, in order of appearance.
recording_index <- function(table) {
  numbered <- function(x) match(x, unique(x))
  Reduce(\(index, ids) numbered(index + numbered(ids) * (length(ids) + 1)), recording_ids(table), 0)
}

# The row of `recordings` that each row of `table` belongs to.
match_recordings <- function(table, recordings) {
  ids <- recording_ids(recordings)
  index <- recording_index(stack_tables(list(ids, table[names(ids)])))
  match(index[-seq_len(nrow(ids))], index[seq_len(nrow(ids))])
}

is_track_table <- function(trends) {
  all(c(param_names, "time_start") %in% names(trends))
}

# Tracks stored in format 1 lack the column.
with_refractory_node <- function(trends) {
  known <- c("refractory_node", "refractory_sp", "cn_refractory") %in% names(trends)
  if (identical(known, c(FALSE, TRUE, TRUE))) add_refractory_node(trends) else trends
}

# The columns of a track that need no model, besides the heart rate.
track_measure_columns <- function() {
  c(measure_columns(), "fwave_amplitude")
}

trend_parameters <- function(trends, parameters, covariates = NULL, measures = TRUE) {
  numeric <- setdiff(names(Filter(is.numeric, trends)), c(recording_columns, "hour", covariates))
  default <- if (is_track_table(trends)) {
    measured <- Filter(\(name) measures && !all(is.na(trends[[name]])), track_measure_columns())
    intersect(c(summary_columns(), param_names, "heart_rate", measured), numeric)
  } else {
    grep("_(uncertainty|lower|upper)$", numeric, value = TRUE, invert = TRUE)
  }
  parameters <- check_choice(parameters %||% default, numeric, TRUE, "parameters")
  for (name in parameters) {
    check_numbers(trends[[name]][!is.na(trends[[name]])], arg = name)
  }
  parameters
}

# The treatment as a factor with the baseline first. One treatment alone is the baseline.
baseline_first <- function(treatment, baseline) {
  treatment <- in_order(treatment)
  baseline <- normal_text(check_string(baseline))
  if (nlevels(treatment) == 1) {
    return(treatment)
  }
  alike <- levels(treatment)[fold_case(levels(treatment)) == fold_case(baseline)]
  if (length(alike) == 1) baseline <- alike
  stats::relevel(treatment, check_choice(baseline, levels(treatment)))
}

# Each recording's ids as one name, for people to read.
recording_labels <- function(recordings) {
  ids <- recording_ids(recordings)
  if (length(unique(ids$treatment)) == 1) ids$treatment <- NULL
  for (name in intersect(c("period", "recording"), names(ids))) {
    ids[[name]] <- paste(name, time_text(ids[[name]]))
  }
  do.call(paste, c(unname(ids), sep = ", "))
}
