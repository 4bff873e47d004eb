# Gathers a cohort's recordings into tables, and writes them.

cohort_tables <- c(
  "trends", "means", "tests", "fixed_effects", "mixed_fits", "recordings", "exclusions", "units",
  "settings"
)

# Stacks data frames, with NA for the columns that some lack.
stack_tables <- function(tables) {
  tables <- Filter(function(table) NROW(table) > 0, tables)
  columns <- unique(unlist(lapply(tables, names)))
  filled <- lapply(tables, function(table) replace(table, setdiff(columns, names(table)), NA))
  data.frame(do.call(rbind, filled), row.names = NULL, check.names = FALSE)
}

recording_row <- function(result) {
  if (!is.null(result$error)) {
    return(data.frame(status = "failed", start = NA, in_cosinor = FALSE, notes = result$error))
  }
  data <- result$data
  reasons <- c(if (is.na(data$start$hour)) "no clock start", data$flags)
  data.frame(
    status = "done", start = format_hour(data$start$hour), data_hours = data$data_hours,
    afr_source = result$afr_source, in_cosinor = length(reasons) == 0,
    notes = paste(c(reasons, result$notes), collapse = "; ")
  )
}

exclusion_rows <- function(result) {
  row <- recording_row(result)
  stack_tables(list(
    if (NROW(result$data$excluded) > 0) data.frame(left_out = "intervals", result$data$excluded),
    if (!row$in_cosinor) {
      left_out <- if (row$status == "failed") "recording" else "recording, from the cosinor model"
      data.frame(left_out = left_out, reason = row$notes)
    }
  ))
}

cohort_results <- function(rows, results, baseline, settings) {
  gather <- function(f, ids = c("patient", "treatment"), which = seq_along(results)) {
    stack_tables(lapply(which, function(i) {
      table <- f(results[[i]])
      if (NROW(table) > 0) data.frame(rows[i, ids], table, row.names = NULL)
    }))
  }
  recordings <- gather(recording_row, c("patient", "treatment", "file"))
  trends <- gather(function(result) result$trends)
  timed <- gather(function(result) result$trends, which = which(recordings$in_cosinor))
  comparison <- if (baseline %in% trends$treatment && any(trends$treatment != baseline)) {
    compare_treatments(trends, baseline)
  }
  cosinor <- if (baseline %in% timed$treatment && length(unique(timed$patient)) >= 3) {
    cosinor_mixed(timed, baseline)
  }
  structure(list(
    recordings = recordings, trends = trends, means = if (nrow(trends) > 0) recording_means(trends),
    tests = comparison$tests, fixed_effects = cosinor$fixed, mixed_fits = cosinor$fits,
    exclusions = gather(exclusion_rows), units = column_units(names(trends)),
    settings = settings_table(c(settings$track, settings[-1], baseline = baseline)),
    comparison = comparison, cosinor = cosinor, format_version = format_version
  ), class = "av_cohort")
}
