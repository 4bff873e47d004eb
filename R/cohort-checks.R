# Whether an effect survives other ways to estimate it. Each check has its own estimates, in the
# columns `<summary>_<check>`.

check_names <- c(
  good_windows = "without poor windows",
  cn_shortest = "with the coupling node from the shortest intervals",
  cn_250 = "with the coupling node at 250 ms"
)

# A recording with less of itself left says too little about its day.
min_good_share <- 0.25

poor_windows <- function(trends) {
  is_poor_fit(trends$misfit) %in% TRUE
}

# Adds the columns of the check without poor windows. `index` numbers the windows' recordings.
with_good_windows <- function(trends, index = rep(1, nrow(trends))) {
  good <- !poor_windows(trends)
  good <- good & stats::ave(good + 0, index) >= min_good_share
  columns <- intersect(summary_columns(), names(trends))
  trends[paste0(columns, "_good_windows")] <- lapply(trends[columns], replace, !good, NA)
  trends
}

check_columns_of <- function(table) {
  intersect(outer(summary_columns(), names(check_names), paste, sep = "_"), names(table))
}

# One row with each check's estimates in the median window, for the `trends` of one recording or
# period. They are NULL for a recording without an estimate.
check_medians <- function(trends) {
  if (is.null(trends)) {
    return(data.frame(row.names = 1))
  }
  trends <- with_good_windows(trends)
  data.frame(lapply(trends[check_columns_of(trends)], stats::median, na.rm = TRUE))
}

effect_key <- function(effects) {
  paste(effects$parameter, effects$treatment, effects$reference, sep = "\t")
}

# The numbers in `effects` for each row of `wanted`, or NA.
matching_effects <- function(effects, wanted) {
  numbers <- c(names(no_estimate), "n_patients", "n_reference")
  effects[match(effect_key(wanted), effect_key(effects)), numbers]
}

# `estimate(table, columns)` gives a table like `main`, from the recordings or windows in `table`. A
# check agrees if it finds an effect in the same direction, or finds none where the main analysis
# finds none. Where too few good windows are left to test, it does not agree with a finding.
run_checks <- function(table, main, term, estimate) {
  finding <- function(effects) {
    ifelse(effects$p < 1 - verdict_level & !is.na(effects$p), sign(effects$estimate), 0)
  }
  summaries <- intersect(summary_columns(), main$parameter)
  stack_tables(Map(function(check, suffix) {
    columns <- summaries[paste0(summaries, suffix) %in% names(table)]
    if (length(columns) == 0) {
      return(NULL)
    }
    rows <- main[main$parameter %in% columns, ]
    variant <- replace(table, columns, table[paste0(columns, suffix)])
    found <- if (identical(variant[columns], table[columns])) rows else estimate(variant, columns)
    found <- matching_effects(found, rows)
    data.frame(
      rows["parameter"], term, rows[c("treatment", "reference")], check, found,
      agrees = finding(found) == finding(rows)
    )
  }, check_names, paste0("_", names(check_names))))
}

# Adds `failed`: a sentence on the checks that each effect does not pass, or "".
with_failed_checks <- function(effects, checks) {
  failed <- checks[!checks$agrees, ]
  effects$failed <- vapply(effect_key(effects), function(key) {
    own <- failed[effect_key(failed) == key, ]
    if (nrow(own) == 0) {
      ""
    } else if (all(is.na(own$p))) {
      "Too few windows fit well to check it."
    } else {
      sprintf("It does not hold %s.", paste(own$check[!is.na(own$p)], collapse = ", or "))
    }
  }, "", USE.NAMES = FALSE)
  effects
}
