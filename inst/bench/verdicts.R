# False and true findings on five kinds of AV node. A pool of patients is simulated and tracked
# once, and cohorts of ten are drawn from it. The means get five times as many cohorts.
# Usage: Rscript inst/bench/verdicts.R [PATIENTS [COHORTS]]
# Set AVNODE_POOL to a file's name to keep the pool between runs.
source("inst/bench/common.R")
source("inst/bench/other-nodes.R")
sizes <- replace(c(20, 40), seq_along(commandArgs(TRUE)), as.numeric(commandArgs(TRUE)))
kinds <- c(other_nodes, "network")

# A day is one window at each of these hours, of which the first two are the night.
hours <- c(0, 4, 8, 12, 16, 20)
is_night <- hours < 6
gap_ms <- 1e7

# What each day adds to the refractory period in ms, and its factor on the atrial rate.
days <- list(
  baseline = list(0, 1), placebo = list(0, 1), slower = list(0, 0.8), longer = list(60, 1),
  slower_nights = list(0, 1 - 0.2 * is_night), longer_nights = list(60 * is_night, 1)
)

# From day to day a patient's period also varies by 15 ms, and the atrial rate by 3%, which is then
# measured to within 2%. Returns the day's windows, tracked with that rate and without it.
simulate_day <- function(patient, day) {
  longer <- rep_len(day[[1]] + stats::rnorm(1, 0, 15), length(hours))
  atrial <- rep_len(day[[2]] * stats::rnorm(1, 1, 0.03), length(hours))
  stretches <- Map(function(longer, atrial) {
    c(other_recording(patient, 25, longer, atrial)$rr[11:1200], gap_ms)
  }, longer, atrial)
  stretches[[length(hours)]] <- utils::head(stretches[[length(hours)]], -1)
  rr <- unlist(stretches)
  stretch <- rep(seq_along(hours), lengths(stretches))
  valid <- rr_series(rr)$valid %in% TRUE
  x <- rr_series(rr, valid = valid & stats::ave(valid, stretch, FUN = cumsum) <= 1000)
  afr <- patient$afr * atrial * stats::rnorm(1, 1, 0.02) * stats::rnorm(length(hours), 1, 0.005)
  trend <- data.frame(time = x$time, afr = afr[stretch])[x$valid, ]
  internal$stack_named(lapply(list(yes = trend, no = NULL), function(afr) {
    track <- av_track(x, afr, step = 1e4, smooth = 0, check_rhythm = FALSE, effort = 0.3)
    trends <- internal$with_coupling_columns(as.data.frame(track), track$coupling)
    trends$refractory_node_grade <- internal$grade_in(track$evidence, "refractory_node")
    data.frame(replace(trends, "hour", hours), afr_measured = !is.null(afr))
  }), "measured")
}

simulate_pool <- function(kind) {
  internal$stack_tables(lapply(seq_len(sizes[1]), function(i) {
    patient <- other_patient(kind)
    tracked <- lapply(days, simulate_day, patient = patient)
    data.frame(kind, patient = i, internal$stack_named(tracked, "treatment"))
  }))
}

pool_file <- Sys.getenv("AVNODE_POOL", tempfile())
if (!file.exists(pool_file)) {
  set.seed(1)
  saveRDS(internal$stack_tables(lapply(kinds, simulate_pool)), pool_file)
}
pool <- readRDS(pool_file)

quantities <- c("refractory_node", "heart_rate", "afr")

# Whether each treatment is found to change refractory_node. Each is judged as a study of its own.
found_in <- function(effects, trends, study = effects$treatment) {
  judged <- internal$judge_effects(effects, internal$cohort_grades(trends), study)
  node <- judged$parameter == "refractory_node"
  tapply(judged$verdict[node] == "found", internal$in_order(study[node]), any)
}

# A row for each recording, as in a cohort's summary.
recording_rows <- function(trends) {
  trends$afr_measured <- !is.na(internal$measured_afr(trends))
  trends$afr_followed <- !is.na(internal$measured_afr(trends, within_day = TRUE))
  constant <- c("patient", "treatment", "refractory_node_grade", "afr_measured", "afr_followed")
  internal$stack_tables(lapply(split(trends, internal$recording_index(trends)), function(own) {
    data.frame(
      own[1, constant], lapply(own[c("refractory_node", "afr")], stats::median),
      heart_rate = mean(own$heart_rate), rr_p5_window_mean = mean(own$rr_p5),
      internal$check_medians(own[grep("^refractory_node|^misfit$", names(own))])
    )
  }))
}

against_baseline <- function(trends) {
  rows <- recording_rows(trends)
  effects <- internal$compare_recordings(rows, "baseline", character(), quantities)$effects
  effects[effects$reference == "baseline", ]
}

only <- function(trends, ...) trends[trends$treatment %in% c(...), ]

analyses <- list(
  "mean" = function(trends) {
    trends <- only(trends, "baseline", "placebo", "slower", "longer")
    found_in(against_baseline(trends), trends)
  },
  "effect in either period" = function(trends) {
    trends <- only(trends, "baseline", "placebo", "slower", "longer")
    effects <- lapply(split(trends, trends$hour < 6), against_baseline)
    found_in(internal$stack_tables(effects), trends)
  },
  "night against day" = function(trends) {
    trends <- only(trends, "placebo", "slower_nights", "longer_nights")
    rows <- lapply(split(trends, trends$hour < 6), recording_rows)
    rows <- internal$stack_named(rows, "time_period")
    found <- internal$period_differences(rows, "placebo", quantities, internal$cohort_grades(rows))
    found$verdict[found$parameter == "refractory_node"] == "found"
  },
  "change in amplitude" = function(trends) {
    trends <- only(trends, "baseline", "placebo", "slower_nights", "longer_nights", "slower")
    fixed <- cosinor_mixed(trends, parameters = "refractory_node")$fixed
    fixed <- fixed[fixed$term == "amplitude", ]
    found <- stats::setNames(fixed$verdict == "found", fixed$treatment)
    c(found[["placebo"]], found[["slower"]] || found[["slower_nights"]], found[["longer_nights"]])
  }
)

# Which of a patient's two days without a drug is the baseline is drawn anew. Otherwise the pool's
# own chance difference between them would be in every cohort.
draw_cohort <- function(pool) {
  trends <- pool[pool$patient %in% sample(max(pool$patient), 10), ]
  swapped <- stats::runif(max(pool$patient))[trends$patient] < 0.5
  other <- c(baseline = "placebo", placebo = "baseline")[trends$treatment]
  trends$treatment <- ifelse(swapped & !is.na(other), other, trends$treatment)
  trends[order(trends$patient, match(trends$treatment, names(days))), ]
}

percent_found <- function(kind, measured, analysis, n_cohorts) {
  own <- pool[pool$kind == kind & pool$measured == measured, ]
  found <- replicate(n_cohorts, analysis(draw_cohort(own)))
  stats::setNames(round(100 * rowMeans(found), 1), c("no drug", "slower atria", "60 ms"))
}

set.seed(1)
for (name in names(analyses)) {
  n_cohorts <- sizes[2] * if (name == "mean") 5 else 1
  cat(sprintf("\n%s: percent found in %d cohorts\n", name, n_cohorts))
  cases <- expand.grid(kind = kinds, measured = c("yes", "no"), stringsAsFactors = FALSE)
  found <- Map(percent_found, cases$kind, cases$measured, analyses[name], n_cohorts)
  print(cbind(cases, do.call(rbind, unname(found))), row.names = FALSE)
}

cat("\nMean change from baseline in ms, with the atrial rate measured\n")
known <- pool[pool$measured == "yes", ]
for (column in c("refractory_node", "rr_p5", "rr_p1")) {
  means <- tapply(known[[column]], known[c("kind", "treatment")], mean)
  cat(column, "\n")
  print(round(means[kinds, c("placebo", "slower", "longer")] - means[kinds, "baseline"]))
}
