# The verdict on each of a cohort's effects, and the caveat that stands beside it.

# The atrial rate of each row of `trends`, or NA where it is a guess: estimated by the model,
# assumed, or copied. A rate's course `within_day` is measured only where it is a trend.
measured_afr <- function(trends, within_day = FALSE) {
  afr <- trends[["afr"]] %||% rep(NA_real_, nrow(trends))
  estimated <- (trends[["afr_upper"]] > trends[["afr_lower"]]) %in% TRUE
  afr[which(!(trends[["afr_measured"]] %||% !estimated))] <- NA
  index <- recording_index(trends)
  each <- split(afr, index)
  guessed <- if (within_day) {
    !vapply(each, varies, NA)
  } else {
    rates <- nan_to_na(vapply(each, mean, 0, na.rm = TRUE))
    copied_rates(recording_ids(trends)[!duplicated(index), ], signif(rates, 10))
  }
  replace(afr, guessed[index], NA)
}

# Whether each of `recordings` has a rate that is not its own: the same for all, or copied between
# a patient's treatments. `rates` are numbers, or text that tells where they came from; or NA.
copied_rates <- function(recordings, rates) {
  known <- !is.na(rates)
  copied <- known & sum(known) > 1 & length(unique(rates[known])) == 1
  pairs <- treatment_pairs(unique(as.character(recordings$treatment)))
  for (i in seq_len(nrow(pairs))) {
    own <- which(known & recordings$treatment %in% unlist(pairs[i, ]))
    patients <- split(own, as.character(recordings$patient[own]))
    same <- vapply(patients, function(rows) {
      if (length(unique(recordings$treatment[rows])) == 2) length(unique(rates[rows])) == 1 else NA
    }, NA)
    copied[unlist(patients[is_copied_rate(same)])] <- TRUE
  }
  copied
}

# For each of `pairs` of treatments, the share of their recordings that have no `atrial_cycle`.
unmeasured_share <- function(trends, pairs) {
  index <- recording_index(trends)
  lacking <- tapply(is.na(trends$atrial_cycle), index, all)
  treatment <- trends$treatment[!duplicated(index)]
  vapply(seq_len(nrow(pairs)), function(i) {
    mean(lacking[treatment %in% c(pairs$treatment[i], pairs$reference[i])])
  }, 0)
}

# Adds the sentences `doubt`, which bars a finding, and `note`, which does not. `node` is
# node_verdict() of the rows of refractory_node.
with_doubts <- function(effects, node) {
  is_node <- effects$parameter == "refractory_node"
  effects$doubt <- replace(quantity_caveat(effects$parameter), is_node, node$reason)
  effects$note <- replace(character(nrow(effects)), is_node, node$atrial_note)
  is_afr <- effects$parameter == "afr"
  if (any(is_afr)) effects$note[is_afr] <- node$atrial_note
  effects
}

# Turns the columns `doubt` and `note` into a `verdict` and its `caveat`.
with_verdicts <- function(effects, level = verdict_level) {
  verdict <- ifelse(nzchar(effects$doubt), "cannot tell", "found")
  verdict[which(effects$p_adjusted >= 1 - level)] <- "not found"
  effects$verdict <- replace(verdict, is.na(effects$p), "not tested")
  effects$caveat <- join_sentences(effects$doubt, effects$note)
  effects[setdiff(names(effects), c("doubt", "note"))]
}

grade_doubts <- c(
  assumed = "Most of these recordings do not determine it.",
  "poor fit" = "The model fits most of these recordings poorly."
)

# Adds each quantity's `grade`. One that is unfounded allows no finding.
with_graded_verdicts <- function(effects, grades) {
  effects$grade <- grade_in(grades, effects$parameter)
  unfounded <- is_unfounded(effects$grade)
  effects$verdict[unfounded & effects$verdict %in% "found"] <- "cannot tell"
  doubt <- ifelse(unfounded, grade_doubts[effects$grade], "")
  effects$caveat <- join_sentences(doubt, effects$caveat)
  effects
}

# A finding that has `failed` a check is fragile.
with_checked_verdicts <- function(effects) {
  fragile <- nzchar(effects$failed) & effects$verdict %in% "found"
  effects$verdict[fragile] <- "fragile"
  effects$caveat[fragile] <- join_sentences(effects$failed, effects$caveat)[fragile]
  effects[names(effects) != "failed"]
}

# Gives each window its recording's grades from `evidence`, as `<summary>_grade`. They then go with
# the windows into any analysis.
with_grade_columns <- function(trends, evidence) {
  for (name in unique(evidence[["quantity"]])) {
    own <- evidence[evidence$quantity == name, ]
    trends[[paste0(name, "_grade")]] <- as.character(own$grade)[match_recordings(trends, own)]
  }
  trends
}

# Each quantity's `grade` in the middle recording (of two, the worse), and the share of recordings
# that measure it. NULL if the `trends` have no grades.
cohort_grades <- function(trends) {
  graded <- summary_columns()[paste0(summary_columns(), "_grade") %in% names(trends)]
  if (length(graded) == 0 || NROW(trends) == 0) {
    return(NULL)
  }
  first <- !duplicated(recording_index(trends))
  ranks <- lapply(trends[paste0(graded, "_grade")], \(grade) sort(match(grade[first], grade_names)))
  middle <- vapply(ranks, function(rank) rank[length(rank) %/% 2 + 1], 0)
  data.frame(
    quantity = graded, grade = grade_names[middle],
    measured_share = vapply(ranks, function(rank) mean(rank == 1), 0), row.names = NULL
  )
}

# The rows of a cohort's `means` that enter its comparisons.
compared_means <- function(cohort) {
  means <- cohort[["means"]]
  if (!is.null(means)) means[means$in_tests, ]
}
