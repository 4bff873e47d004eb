# Each drug's effect on the recordings' means, and whether it survives other ways to estimate it.

effect_level <- 0.95

check_names <- c(
  good = "without poor windows", cn_shortest = "with the coupling node from the shortest intervals",
  cn_250 = "with the coupling node at 250 ms"
)

# A recording with less of itself left says too little about its day.
min_good_share <- 0.25

# `doubts` are further caveats, named by quantity.
cohort_effects <- function(trends, baseline, covariates, doubts) {
  trends$treatment <- baseline_first(trends$treatment, baseline)
  pairs <- treatment_pairs(levels(trends$treatment))
  estimate <- function(trends, columns) mean_effects(trends, columns, covariates, pairs)
  columns <- mean_columns(trends)
  found <- estimate(trends, union(intersect(main_quantities, columns), columns))
  if (length(found$failures) > 0) {
    warn_avnode("effects", "No effect on {.field {names(found$failures)}}: {found$failures[1]}")
  }
  effects <- found$effects
  effects$caveat <- trimws(paste(
    quantity_caveat(effects$parameter),
    ifelse(effects$parameter %in% names(doubts), doubts[effects$parameter], "")
  ))
  against_baseline <- effects$reference == baseline
  effects$p_adjusted <- adjust_within(
    effects$p, against_baseline, effects$parameter %in% main_quantities
  )
  on_treatment <- colSums(table(trends$patient, trends$treatment) > 0)
  effects$n_patients <- unname(on_treatment[effects$treatment])
  effects$unit <- cohort_unit(effects$parameter)
  checks <- run_checks(trends, effects, "mean", function(...) estimate(...)$effects)
  effects$verdict <- effect_verdicts(effects, checks)
  effects <- effects[c(setdiff(names(effects), "caveat"), "caveat")]
  list(
    effects = data.frame(effects[against_baseline, ], row.names = NULL),
    contrasts = data.frame(effects[!against_baseline, ], row.names = NULL),
    checks = checks, models = found$models
  )
}

# A quantity that is constant, or cannot be fitted, gets rows of NA.
mean_effects <- function(trends, columns, covariates, pairs) {
  recordings <- study_recordings(trends, covariates)
  recordings$patient <- in_order(recordings$patient)
  fits <- lapply(recording_means(trends, columns)[columns], function(mean) {
    known <- !is.na(mean)
    if (length(unique(signif(mean[known], 10))) > 1) {
      tryCatch(
        fit_recording_model(cbind(mean = mean[known]), recordings[known, ], covariates),
        error = function(error) list(failure = plain_message(error))
      )
    }
  })
  tables <- lapply(fits, function(fit) {
    effect_table(pairs, function(...) level_effect(fit, ..., effect_level))
  })
  list(
    effects = stack_named(tables, "parameter"), models = lapply(fits, `[[`, "model"),
    failures = unlist(lapply(fits, `[[`, "failure"))
  )
}

# The trends as each check sees them, with only the quantities that it bears on.
check_variants <- function(trends) {
  summaries <- intersect(summary_columns(), names(trends))
  good <- !poor_windows(trends)
  good <- good & stats::ave(good + 0, recording_index(trends)) >= min_good_share
  variants <- list(good = list(trends = trends[good, ], columns = summaries, same = all(good)))
  for (node in c("cn_shortest", "cn_250")) {
    columns <- summaries[paste0(summaries, "_", node) %in% names(trends)]
    if (length(columns) > 0) {
      under_node <- replace(trends, columns, trends[paste0(columns, "_", node)])
      variants[[node]] <- list(trends = under_node, columns = columns, same = FALSE)
    }
  }
  variants
}

effect_key <- function(effects) {
  paste(effects$parameter, effects$treatment, effects$reference, sep = "\t")
}

# `estimate(trends, columns)` gives a table like `main`. A check agrees if it finds an effect in the
# same direction, or finds none where the main analysis finds none. Where too few good windows are
# left to test, it does not agree with a finding.
run_checks <- function(trends, main, term, estimate) {
  finding <- function(table) {
    ifelse(table$p < 1 - effect_level & !is.na(table$p), sign(table$estimate), 0)
  }
  variants <- check_variants(trends)
  stack_tables(Map(function(variant, check) {
    rows <- main[main$parameter %in% variant$columns, ]
    found <- if (variant$same) {
      rows
    } else if (nrow(variant$trends) > 0) {
      estimate(variant$trends, variant$columns)
    }
    found <- (found %||% rows[0, ])[match(effect_key(rows), effect_key(found)), names(no_estimate)]
    data.frame(
      rows["parameter"], term, rows[c("treatment", "reference")], check, found,
      agrees = finding(found) == finding(rows)
    )
  }, variants, check_names[names(variants)]))
}

# All amplitudes of a cosinor in one table. The baseline's own has no `reference`.
amplitude_effects <- function(cosinor) {
  fixed <- cosinor$fixed
  fixed$reference <- ifelse(fixed$treatment == cosinor$baseline, NA, cosinor$baseline)
  effects <- stack_tables(list(fixed, cosinor$contrasts))
  effects[effects$term == "amplitude", ]
}

amplitude_checks <- function(trends, cosinor) {
  if (is.null(cosinor)) {
    return(NULL)
  }
  trends$treatment <- baseline_first(trends$treatment, cosinor$baseline)
  covariates <- if (length(cosinor$adjusted_for) > 0) cosinor$adjusted_for
  run_checks(trends, amplitude_effects(cosinor), "amplitude", function(trends, columns) {
    tryCatch(avnode_error = function(error) NULL, amplitude_effects(suppressMessages(
      cosinor_mixed(trends, cosinor$baseline, parameters = columns, covariates = covariates)
    )))
  })
}

effect_verdicts <- function(effects, checks) {
  verdict <- rep("found", nrow(effects))
  verdict[effect_key(effects) %in% effect_key(checks[!checks$agrees, ])] <- "fragile"
  verdict[nzchar(effects$caveat)] <- "cannot tell"
  verdict[which(effects$p_adjusted >= 1 - effect_level)] <- "not found"
  replace(verdict, is.na(effects$p), "not tested")
}

# The caveats that this cohort's own recordings give rise to, named by quantity.
quantity_doubts <- function(cohort) {
  compared <- cohort$recordings[cohort$recordings$in_tests, ]
  grades <- cohort_grades(cohort$evidence)
  assumed <- grades$quantity[grades$grade == "assumed"]
  doubts <- rep("Most of these recordings do not determine it.", length(assumed))
  names(doubts) <- assumed
  if (!all(compared$afr_source %in% c("given", "trend"))) {
    doubts[["afr"]] <- "The atrial rate was not measured, and RR intervals say little about it."
  }
  doubts
}

# Each quantity's `grade` in the middle recording, and the share of recordings that measure it.
cohort_grades <- function(evidence) {
  if (NROW(evidence) == 0) {
    return(NULL)
  }
  ranks <- split(match(evidence$grade, grade_names), in_order(evidence$quantity))
  data.frame(
    quantity = names(ranks), grade = grade_names[ceiling(vapply(ranks, stats::median, 0))],
    measured_share = vapply(ranks, function(rank) mean(rank == 1), 0), row.names = NULL
  )
}
