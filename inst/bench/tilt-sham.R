# What tilt_fit() finds when no refractory period changes: in real AF at rest, and in other kinds of
# AV node when only the atria change. Beside each stands what it finds of a real change.
source("inst/bench/common.R")
source("inst/bench/tilt-studies.R")
# The linter does not see what is sourced.
# nolint start: object_usage_linter.

# The constants in R/tilt-verdict.R come from the first group of records alone.
design_records <- paste0(
  "ltafdb/", c(11, 12, 15, 17, 20, 21, 34, 43, 49, 54, 68, 201, 205, 207, 208), ".atr"
)
other_records <- c(
  paste0("ltafdb/", c("00", "01", 10, 13, 25, 28, 56, 74, 102, 103, 104, 112, 118, 202), ".atr"),
  paste0("afdb/", c("04043", "04126", "04936", "05121", "06995", "07162", "07859", "08219"), ".qrs")
)

read_af <- function(record) {
  x <- suppressMessages(internal$af_only(read_rr(data_path(record))))
  data.frame(time = x$time, rr = x$rr, valid = x$valid)
}

# Up to `n` stretches of each record pass for tests with three positions of `seconds` each. In each
# position, all RR and atrial intervals are multiplied by its `factor`.
sham_study <- function(records, n, seconds = 300, factors = c(1, 1, 1)) {
  ends <- 1000 * seconds * cumsum(1 / factors)
  recordings <- unlist(recursive = FALSE, lapply(rlang::set_names(records), function(record) {
    x <- read_af(record)
    parts <- split(x, as.integer(x$time %/% (ends[3] / 1000 + 5)))
    parts <- Filter(function(part) sum(part$rr[part$valid]) > 0.9 * ends[3], parts)
    lapply(parts[sample.int(length(parts), min(n, length(parts)))], function(part) {
      rr <- part$rr * factors[findInterval(cumsum(part$rr), ends[1:2]) + 1]
      rr_series(rr, valid = part$valid, af = rep(TRUE, length(rr)))
    })
  }))
  protocol <- tilt_protocol(c("rest", "next", "later"), seconds)
  tilt_data(recordings, afr = lapply(recordings, \(x) 6.8 / factors), protocol = protocol)
}

sham_evidence <- function(...) {
  study <- sham_study(...)
  c(pool_evidence(study), list(metrics = study$metrics))
}

# The constants under which the design records' likelihoods best agree with no change.
constants <- function() {
  pools <- Map(function(seconds, n) {
    evidence <- sham_evidence(design_records, n, seconds)
    variation <- matrix(evidence$metrics$slow_variation, 3)
    margins <- lapply(evidence$likelihoods, function(x) {
      rowsum(exp(x), rep_len(seq_along(evidence$axes$refractory), nrow(x)))
    })
    list(
      margins = do.call(cbind, margins), axis = evidence$axes$refractory, seconds = seconds,
      variation = sqrt((c(variation[-1, ])^2 + rep(variation[1, ], each = 2)^2) / 2)
    )
  }, c(120, 300, 900), c(10, 20, 10))
  free <- c("least", "per_variation", "df", "length_power", "distance_power")
  as_drift <- function(logs) utils::modifyList(internal$resting_drift, as.list(exp(logs)))
  surprise <- function(logs) {
    drift <- as_drift(logs)
    -sum(vapply(pools, function(pool) {
      scale <- internal$drift_scale(pool$variation, pool$seconds, pool$seconds * 1:2, drift)
      edges <- c(-Inf, pool$axis[-1] - diff(pool$axis) / 2, Inf)
      sum(log(colSums(diff(stats::pt(outer(edges - 1, scale, "/"), drift$df)) * pool$margins)))
    }, 0))
  }
  best <- stats::optim(log(unlist(internal$resting_drift[free])), surprise, method = "BFGS")
  print(signif(c(exp(best$par), usual_variation = sqrt(mean(pools[[2]]$variation^2))), 2))
}

show_scores <- function(title, ...) {
  cat(title, "\n")
  print(rbind(...), digits = 2, row.names = FALSE)
}

# No study has two stretches of one record.
score_real <- function(title, records, n, seconds = 300, factors = c(1, 1, 1), groups = FALSE) {
  evidence <- sham_evidence(records, n, seconds, factors)
  record <- sub("[.][0-9]+$", "", names(evidence$likelihoods))
  stretches <- split(seq_along(record), record)
  draw <- function(n) \() vapply(sample(stretches, n), \(own) own[sample.int(length(own), 1)], 0L)
  show_scores(
    sprintf("%s: %d tests from %d records", title, length(evidence$likelihoods), length(stretches)),
    score_studies(evidence, factors),
    if (groups) score_studies(evidence, factors, "group", draw(15)),
    if (groups) score_studies(evidence, factors, "shared", draw(15), 50)
  )
}

sham <- function() {
  score_real("Design records, nothing done", design_records, 20)
  score_real("Other records, nothing done", other_records, 20, groups = TRUE)
  score_real("Other records, positions of 2 min", other_records, 8, 120)
  score_real("Other records, positions of 15 min", other_records, 8, 900)
}

power <- function() {
  score_real("Other records, 5% shorter", other_records, 10, 300, c(1, 0.95, 0.95), groups = TRUE)
  score_real("Other records, 15% shorter", other_records, 10, 300, c(1, 0.85, 0.85))
}

# Studies of 10 patients. Their A_R is not known, so only the shares of findings are shown.
nodes <- function(n_pool = 30) {
  source("inst/bench/other-nodes.R", local = TRUE)
  protocol <- tilt_protocol(c("rest", "atria -20%", "atria +10%", "period +60 ms"))
  atrial <- c(1, 0.8, 1.1, 1)
  in_position <- function(values) \(time) values[pmin(time %/% 300 + 1, length(values))]
  for (kind in c(other_nodes, "network")) {
    patients <- replicate(n_pool, other_patient(kind), simplify = FALSE)
    names(patients) <- seq_len(n_pool)
    recordings <- lapply(
      patients, other_recording, 20, in_position(c(0, 0, 0, 60)), in_position(atrial)
    )
    for (measured in c(TRUE, FALSE)) {
      afr <- if (measured) lapply(patients, \(patient) patient$afr * atrial)
      study <- tilt_data(recordings, NULL, afr, protocol, check_rhythm = FALSE)
      evidence <- pool_evidence(study, n_candidates = 5000)
      scores <- rbind(
        score_studies(evidence, rep(NA, 4)),
        score_studies(evidence, rep(NA, 4), "group", \() sample(n_pool, 10), 20)
      )
      show_scores(
        paste0(kind, ", atrial rate ", if (measured) "measured" else "not measured"),
        scores[c("by", "position", "model_95", "edge", "found", "poor")]
      )
    }
  }
}
# nolint end

run_studies(list(constants = constants, sham = sham, power = power, nodes = nodes))
