# Each drug's effect on the recordings' means.

# The tables `effects` (against the baseline), `contrasts` (between drugs) and `checks`, and the
# lme4 `models`.
cohort_effects <- function(trends, baseline, covariates) {
  columns <- main_first(mean_columns(trends))
  found <- compare_recordings(trends, baseline, covariates, columns, keep_models = TRUE)
  against_baseline <- found$effects$reference == baseline
  effects <- judge_effects(found$effects, cohort_grades(trends), against_baseline)
  list(
    effects = data.frame(effects[against_baseline, ], row.names = NULL),
    contrasts = data.frame(effects[!against_baseline, ], row.names = NULL),
    checks = found$checks, models = found$models
  )
}

# The `effects` of each treatment against each earlier one, ready for judge_effects(), with their
# `checks` and `models`. `afr` is each window's atrial rate, or NA where it was not measured. The
# treatments are periods if the comparison is `within_day`.
compare_recordings <- function(trends, baseline, covariates, columns, keep_models = FALSE,
                               afr = measured_afr(trends), within_day = FALSE) {
  trends$afr <- afr
  trends$atrial_cycle <- atrial_cycle_ms(afr)
  trends$treatment <- baseline_first(trends$treatment, baseline)
  pairs <- treatment_pairs(levels(trends$treatment))
  for_verdict <- intersect(c(edge_column, "atrial_cycle"), names(trends))
  found <- mean_effects(trends, union(columns, for_verdict), covariates, pairs, keep_models)
  if (length(found$failures) > 0) {
    warn_avnode("effects", "No effect on {.field {names(found$failures)}}: {found$failures[1]}")
  }
  of <- function(name) matching_effects(found$effects, data.frame(parameter = name, pairs))
  effects <- found$effects[found$effects$parameter %in% columns, ]
  on_treatment <- colSums(table(trends$patient, trends$treatment) > 0)
  effects$n_patients <- unname(on_treatment[effects$treatment])
  effects <- with_doubts(effects, node_verdict(
    of("refractory_node"), of(edge_column), of("atrial_cycle")$estimate,
    unmeasured_share(trends, pairs),
    within_day = within_day
  ))
  checks <- run_checks(trends, effects, "mean", function(trends, columns) {
    mean_effects(trends, columns, covariates, pairs)$effects
  })
  list(
    effects = with_failed_checks(effects, checks), checks = checks,
    models = found$models[columns]
  )
}

# A quantity that is constant, or cannot be fitted, gets rows of NA.
mean_effects <- function(trends, columns, covariates, pairs, keep_models = FALSE) {
  recordings <- study_recordings(trends, covariates)
  recordings$patient <- in_order(recordings$patient)
  fits <- lapply(recording_means(trends, columns)[columns], function(mean) {
    known <- !is.na(mean)
    if (varies(mean[known])) {
      tryCatch(
        fit_recording_model(
          cbind(mean = mean[known]), recordings[known, ], covariates,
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

# Whether the known values differ by more than the computer's rounding.
varies <- function(x) {
  length(unique(signif(x[!is.na(x)], 10))) > 1
}

# The p values are adjusted within each kind of quantity, and within each family that the vectors
# in `...` mark out.
judge_effects <- function(effects, grades, ...) {
  effects$p_adjusted <- adjust_within(effects$p, quantity_kind(effects$parameter), ...)
  effects$unit <- cohort_unit(effects$parameter)
  effects <- with_checked_verdicts(with_graded_verdicts(with_verdicts(effects), grades))
  last <- c("n_patients", "unit", "verdict", "caveat", "grade")
  effects[c(setdiff(names(effects), last), last)]
}
