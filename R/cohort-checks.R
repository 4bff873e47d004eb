# Whether an effect survives other ways to estimate it.

check_names <- c(
  good = "without poor windows", cn_shortest = "with the coupling node from the shortest intervals",
  cn_250 = "with the coupling node at 250 ms"
)

# A recording with less of itself left says too little about its day.
min_good_share <- 0.25

poor_windows <- function(trends) {
  is_poor_fit(trends$misfit) %in% TRUE
}

# The trends as each check sees them, with the `columns` among `summaries` that it bears on, and
# whether they are the `same` as in the main analysis.
check_variants <- function(trends, summaries) {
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

# The numbers in `effects` for each row of `wanted`, or NA.
matching_effects <- function(effects, wanted) {
  effects[match(effect_key(wanted), effect_key(effects)), names(no_estimate)]
}

# `estimate(trends, columns)` gives a table like `main`. A check agrees if it finds an effect in the
# same direction, or finds none where the main analysis finds none. Where too few good windows are
# left to test, it does not agree with a finding.
run_checks <- function(trends, main, term, estimate) {
  finding <- function(table) {
    ifelse(table$p < 1 - verdict_level & !is.na(table$p), sign(table$estimate), 0)
  }
  variants <- check_variants(trends, intersect(summary_columns(), main$parameter))
  stack_tables(Map(function(variant, check) {
    rows <- main[main$parameter %in% variant$columns, ]
    found <- if (variant$same) {
      rows
    } else if (nrow(variant$trends) > 0) {
      estimate(variant$trends, variant$columns)
    }
    found <- matching_effects(found %||% rows[0, ], rows)
    data.frame(
      rows["parameter"], term, rows[c("treatment", "reference")], check, found,
      agrees = finding(found) == finding(rows)
    )
  }, variants, check_names[names(variants)]))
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
