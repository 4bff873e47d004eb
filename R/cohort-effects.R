# Each drug's effect, over whole recordings and in each period, and the differences between periods.
# All are computed from `rows`: those of a cohort's summary or periods that enter the comparisons.

# The columns of `rows` that are compared.
compared_columns <- function(rows) {
  measures <- Filter(\(name) !all(is.na(rows[[name]])), compared_measures())
  intersect(c(summary_columns(), param_names, main_quantities, measures), names(rows))
}

can_compare <- function(rows, baseline) {
  baseline %in% rows$treatment && any(rows$treatment != baseline)
}

can_model <- function(rows, baseline) {
  baseline %in% rows$treatment && length(unique(rows$patient)) >= min_model_patients
}

# The tables `effects` (against the baseline), `contrasts` (between drugs) and `checks`, and the
# lme4 `models`; or NULL.
cohort_effects <- function(rows, baseline, covariates, columns) {
  found <- compare_recordings(rows, baseline, covariates, columns, keep_models = TRUE)
  if (is.null(found)) {
    return(NULL)
  }
  against_baseline <- found$effects$reference == baseline
  effects <- judge_effects(found$effects, cohort_grades(rows), against_baseline)
  list(
    effects = data.frame(effects[against_baseline, ], row.names = NULL),
    contrasts = data.frame(effects[!against_baseline, ], row.names = NULL),
    checks = found$checks, models = found$models
  )
}

# The periods of `rows`, with the one that the others are compared with first. That is the rest of
# the time if only one is named, and otherwise the one that most recordings have.
compared_periods <- function(rows) {
  counts <- table(in_order(rows$time_period))
  periods <- names(counts)
  periods[order(!periods %in% rest_name(periods), -counts)]
}

period_effects <- function(rows, baseline, covariates, columns, grades) {
  effects <- stack_named(lapply(rlang::set_names(compared_periods(rows)), function(period) {
    compare_recordings(rows[rows$time_period == period, ], baseline, covariates, columns)$effects
  }), "time_period")
  if (nrow(effects) > 0) judge_effects(effects, grades, effects$reference == baseline)
}

# Each period against the first, on each treatment, in the recordings that have both. The two
# periods are compared as if they were treatments.
period_differences <- function(rows, baseline, columns, grades) {
  periods <- compared_periods(rows)
  rows$afr_measured <- rows$afr_followed
  difference <- function(period, treatment) {
    two <- rows[rows$treatment == treatment & rows$time_period %in% c(periods[1], period), ]
    two <- two[is_repeated(recording_index(two)), ]
    two$treatment <- two$time_period
    compare_recordings(two, periods[1], character(), columns, within_day = TRUE)$effects
  }
  treatments <- unique(rows$treatment[order(rows$treatment != baseline)])
  effects <- stack_named(lapply(rlang::set_names(treatments), function(treatment) {
    stack_tables(lapply(periods[-1], difference, treatment))
  }), "on")
  if (nrow(effects) == 0) {
    return(NULL)
  }
  names(effects)[match(c("on", "treatment"), names(effects))] <- c("treatment", "time_period")
  judge_effects(effects, grades)
}

# The `effects` of each treatment against each earlier one, ready for judge_effects(), with their
# `checks` and `models`. NULL without three patients, the baseline and another treatment. The
# treatments are periods if the comparison is `within_day`.
compare_recordings <- function(rows, baseline, covariates, columns, keep_models = FALSE,
                               within_day = FALSE) {
  if (!can_compare(rows, baseline) || !can_model(rows, baseline)) {
    return(NULL)
  }
  rows$afr[!rows$afr_measured] <- NA
  rows$atrial_cycle <- atrial_cycle_ms(rows$afr)
  rows$patient <- in_order(rows$patient)
  rows$treatment <- baseline_first(rows$treatment, baseline)
  pairs <- treatment_pairs(levels(rows$treatment))
  for_verdict <- intersect(c(recording_edge_column, "atrial_cycle"), names(rows))
  found <- row_effects(rows, union(columns, for_verdict), covariates, pairs, keep_models)
  if (length(found$failures) > 0) {
    warn_avnode("effects", "No effect on {.field {names(found$failures)}}: {found$failures[1]}")
  }
  of <- function(name) matching_effects(found$effects, data.frame(parameter = name, pairs))
  effects <- with_doubts(found$effects[found$effects$parameter %in% columns, ], node_verdict(
    of("refractory_node"), of(recording_edge_column), of("atrial_cycle")$estimate,
    unmeasured_share(rows, pairs),
    within_day = within_day
  ))
  checks <- run_checks(rows, effects, "mean", function(rows, columns) {
    row_effects(rows, columns, covariates, pairs)$effects
  })
  list(
    effects = with_failed_checks(effects, checks), checks = checks, models = found$models[columns]
  )
}

# A quantity that is constant, or cannot be fitted, gets rows of NA.
row_effects <- function(rows, columns, covariates, pairs, keep_models = FALSE) {
  recordings <- rows[union(c("patient", "treatment"), covariates)]
  fits <- lapply(rows[columns], function(value) {
    known <- !is.na(value)
    if (varies(value)) {
      tryCatch(
        fit_recording_model(
          cbind(mean = value[known]), kept_rows(recordings, known), covariates,
          keep_model = keep_models
        ),
        error = function(error) list(failure = plain_message(error))
      )
    }
  })
  tables <- lapply(fits, effect_table, pairs = pairs)
  list(
    effects = stack_named(tables, "parameter"), models = lapply(fits, `[[`, "model"),
    failures = unlist(lapply(fits, `[[`, "failure"))
  )
}

# The p values are adjusted within each kind of quantity, and within each family that the vectors
# in `...` mark out.
judge_effects <- function(effects, grades, ...) {
  effects$p_adjusted <- adjust_within(effects$p, quantity_kind(effects$parameter), ...)
  effects$unit <- cohort_unit(effects$parameter)
  effects <- with_checked_verdicts(with_graded_verdicts(with_verdicts(effects), grades))
  last <- c("n_patients", "n_reference", "unit", "verdict", "caveat", "grade")
  ordered_columns(effects, NULL, last)
}
