# Compares named periods of the day within patients, and gives each drug's effect in each.
# They are called `time_period` in the tables, since `period` is the order in a crossover.

# The rows of the cohort's trends that lie in each period, as a named list. `members` has for each
# recording the windows of each of its periods, or NULL, and `n_windows` counts its rows. The period
# that most recordings have comes first. One period alone is set against the rest of the time.
windows_by_period <- function(members, n_windows) {
  periods <- as.character(unique(unlist(lapply(members, names))))
  if (length(periods) == 1) {
    periods <- c(paste("outside", periods), periods)
    members <- Map(function(own, n) {
      if (length(own) > 0) stats::setNames(list(setdiff(seq_len(n), own[[1]]), own[[1]]), periods)
    }, members, n_windows)
  }
  before <- cumsum(n_windows) - n_windows
  rows <- lapply(rlang::set_names(periods), function(period) {
    Map(function(own, before) before + own[[period]], members, before)
  })
  n_recordings <- vapply(rows, function(each) sum(lengths(each) > 0), 0)
  lapply(rows[order(-n_recordings)], unlist, use.names = FALSE)
}

# The tables `effects` and `differences`. `rows` is from windows_by_period().
period_statistics <- function(trends, rows, baseline, covariates) {
  if (length(rows) < 2) {
    return(NULL)
  }
  grades <- cohort_grades(trends)
  columns <- main_first(setdiff(mean_columns(trends), param_names))
  list(
    effects = period_effects(trends, rows, baseline, covariates, columns, grades),
    differences = period_differences(trends, rows, columns, grades)
  )
}

period_effects <- function(trends, rows, baseline, covariates, columns, grades) {
  afr <- measured_afr(trends)
  effects <- stack_named(lapply(rows, function(rows) {
    if (can_compare(trends[rows, ], baseline) && can_model(trends[rows, ], baseline)) {
      compare_recordings(trends[rows, ], baseline, covariates, columns, afr = afr[rows])$effects
    }
  }), "time_period")
  if (nrow(effects) > 0) judge_effects(effects, grades, effects$reference == baseline)
}

# Each period against the first, on each treatment, in the recordings that have both. The two
# periods are compared as if they were treatments.
period_differences <- function(trends, rows, columns, grades) {
  afr <- measured_afr(trends, within_day = TRUE)
  index <- recording_index(trends)
  difference <- function(treatment, period) {
    two <- rows[c(names(rows)[1], period)]
    both <- intersect(index[two[[1]]], index[two[[2]]])
    two <- lapply(two, \(rows) rows[index[rows] %in% both & trends$treatment[rows] == treatment])
    used <- unlist(two, use.names = FALSE)
    windows <- trends[used, ]
    windows$treatment <- rep(names(two), lengths(two))
    if (can_model(windows, names(two)[1])) {
      compare_recordings(
        windows, names(two)[1], character(), columns,
        afr = afr[used], within_day = TRUE
      )$effects
    }
  }
  effects <- stack_named(lapply(rlang::set_names(unique(trends$treatment)), function(treatment) {
    stack_tables(lapply(names(rows)[-1], difference, treatment = treatment))
  }), "on")
  if (nrow(effects) == 0) {
    return(NULL)
  }
  names(effects)[match(c("on", "treatment"), names(effects))] <- c("treatment", "time_period")
  judge_effects(effects, grades)
}
