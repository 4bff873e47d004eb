# A cohort: its tables, and the statistics that are computed from them.

# `tables` is from cohort_tables_of(), with the `settings` and whatever else the cohort is to keep.
# Its `means` have a row for each analysed recording, and `columns` are those that are compared.
# `on_step()` is called after each of the three longest steps.
new_cohort <- function(tables, baseline, covariates, columns = compared_columns(tables[["means"]]),
                       on_step = function() NULL) {
  recordings <- tables$recordings
  means <- tables[["means"]]
  rows <- compared_means(tables)
  grades <- cohort_grades(rows)
  comparison <- if (can_compare(rows, baseline)) {
    measured <- replace(rows, "afr", list(replace(rows$afr, !rows$afr_measured, NA)))
    compare_means(measured, columns, baseline, grades %||% list())
  }
  columns <- main_first(columns)
  found <- cohort_effects(rows, baseline, covariates, columns)
  on_step()
  periods <- tables[["periods"]]
  if (length(unique(periods$time_period[periods[["in_tests"]]])) > 1) {
    periods <- periods[periods$in_tests, ]
    columns <- setdiff(columns, param_names)
    tables$period_effects <- period_effects(periods, baseline, covariates, columns, grades)
    tables$period_differences <- period_differences(periods, baseline, columns, grades)
  }
  on_step()
  published <- identical(cohort_setting(tables, "method"), "karlsson2022")
  circadian <- cohort_cosinor(tables$trends, recordings, baseline, covariates, found, published)
  on_step()
  cosinor <- circadian$cosinor
  design <- describe_design(recordings, rows, baseline, covariates)
  kept <- function(name) tables[[name]]
  cohort <- list(
    recordings = recordings, trends = tables$trends, means = means, tests = comparison$tests,
    fixed_effects = cosinor$fixed, mixed_fits = cosinor$fits, exclusions = tables$exclusions,
    units = NULL, settings = tables$settings, comparison = comparison, cosinor = cosinor,
    effects = found$effects, contrasts = found$contrasts, sensitivity = circadian$checks,
    evidence = kept("evidence"), rhythms = cosinor$rhythms, recording_rhythms = cosinor$recordings,
    random_effects = cosinor$random, models = found$models,
    design = design, summary = kept("summary"), periods = kept("periods"),
    period_effects = kept("period_effects"), period_differences = kept("period_differences"),
    sources = kept("sources"), flow = flow_table(recordings, design$treatments),
    characteristics = kept("characteristics"), adjustments = adjustments_table(rows, covariates),
    applied_edits = kept("applied_edits"), checksums = kept("checksums"), unused = kept("unused"),
    format_version = format_version
  )
  cohort$units <- cohort_units(cohort)
  structure(cohort, class = "av_cohort")
}

cohort_setting <- function(cohort, name) {
  cohort$settings$value[cohort$settings$setting == name]
}

# How each covariate enters the model, for analysis.Rmd: a CSV file does not tell a number from a
# code that looks like one.
adjustments_table <- function(rows, covariates) {
  is_number <- vapply(covariates, \(name) is.numeric(rows[[name]]) && name != "period", NA)
  data.frame(covariate = covariates, enters_as = c("category", "number")[1 + is_number])
}

# The `cosinor` of the whole days, and the `checks` of the effects `found` with those of its
# amplitudes added. The sheet's design was checked, but the recordings that are left may no longer
# support it. The `published` model gives no verdicts to check.
cohort_cosinor <- function(trends, recordings, baseline, covariates, found, published) {
  if (!can_model(recordings[recordings$in_cosinor, ], baseline)) {
    return(list(checks = found$checks))
  }
  trends <- kept_rows(trends, recordings$in_cosinor[match_recordings(trends, recordings)])
  cosinor <- tryCatch(
    suppressMessages(classes = "avnode_message_period", cosinor_mixed(
      trends, baseline,
      covariates = if (length(covariates) > 0) covariates,
      method = if (published) "karlsson2022" else "population"
    )),
    avnode_error = function(error) {
      warn_avnode("cosinor", "There is no circadian variation to show: {plain_message(error)}")
      NULL
    }
  )
  if (is.null(cosinor) || published) {
    return(list(cosinor = cosinor, checks = found$checks))
  }
  checks <- stack_tables(list(found$checks, amplitude_checks(trends, cosinor)))
  list(cosinor = checked_cosinor(cosinor, checks), checks = checks)
}

# `compared` has the rows that enter the comparisons, or is NULL.
describe_design <- function(recordings, compared, baseline, covariates) {
  cells <- unique(recordings[c("patient", "treatment")])
  kind <- if (anyDuplicated(cells$patient)) "paired" else "parallel groups"
  any_compared <- NROW(compared) > 0
  list(
    kind = if (all(cells$treatment == baseline)) "one treatment" else kind, baseline = baseline,
    treatments = union(baseline, cells$treatment), adjusted_for = covariates,
    repeated = nrow(cells) < nrow(recordings),
    whole_days = all(recordings$whole_day[recordings$in_tests]),
    periods_confounded = any_compared && periods_confounded(compared),
    cautions = if (any_compared) covariate_cautions(compared, covariates) else character()
  )
}
