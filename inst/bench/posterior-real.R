# method = "posterior" on the records of the Long-Term AF Database with sustained AF. Arguments name
# the studies to run. The atrial rate is not known, and is left to the estimator.
source("inst/bench/common.R")
summaries <- internal$summary_columns()
records <- c(11, 12, 15, 17, 20, 21, 34, 43, 49, 54, 68, 201, 205, 207, 208)
read_record <- function(record) read_rr(data_path("ltafdb", paste0(record, ".atr")))
fit <- function(x, ...) av_fit(x, check_rhythm = FALSE, ...)
medians <- function(x) round(apply(x, 1, stats::median), 3)

# Segments of `size` valid intervals, at shares `at` of each record.
real_segments <- function(at, size = 2000) {
  do.call(c, lapply(records, function(record) {
    x <- read_record(record)
    valid <- which(x$valid)
    lapply(round(at * length(valid)), function(i) {
      rows <- valid[i]:valid[i + size - 1]
      rr_series(ifelse(x$valid[rows], x$rr[rows], NA), clock_hz = 128)
    })
  }))
}

# Two fits, each to every other block of 100 intervals.
blocks <- function() {
  segments <- real_segments(1:8 / 9)
  found <- in_parallel(length(segments), function(i) {
    x <- segments[[i]]
    half <- ((cumsum(x$valid) - 1) %/% 100) %% 2
    vapply(0:1, function(h) {
      part <- fit(rr_series(ifelse(half == h, x$rr, NA), clock_hz = 128), effort = 0.1)
      cbind(part$pathways[summaries], confint(part, summaries, 0.9))
    }, matrix(0, length(summaries), 3))
  })
  apart <- found[, 2, 1, ] > found[, 3, 2, ] | found[, 2, 2, ] > found[, 3, 1, ]
  print(round(cbind(
    apart = 100 * rowMeans(apart), width = medians(found[, 3, 1, ] - found[, 2, 1, ]),
    correlation = diag(stats::cor(t(found[, 1, 1, ]), t(found[, 1, 2, ])))
  ), 3))
}

coupling <- function() {
  segments <- real_segments(1:8 / 9, 1500)
  found <- in_parallel(length(segments), function(i) {
    free <- fit(segments[[i]], effort = 0.1)
    fixed <- fit(segments[[i]], cn_refractory = 250, effort = 0.1)
    evidence <- free$evidence
    cbind(
      default = free$pathways[summaries],
      as.matrix(evidence[c("cn_shortest", "cn_250", "narrowing")]),
      move = abs(fixed$pathways / free$pathways - 1)[summaries],
      measured = evidence$grade == "measured", assumed = evidence$grade == "assumed",
      coupling_node = free$explanations[["coupling_node"]], flagged = length(free$flags) > 0
    )
  })
  print(round(apply(found[, 1:5, ], 1:2, stats::median), 3))
  print(round(apply(found[, 6:9, ], 1:2, mean), 2))
}

# Each day as recorded, and with all times stretched by 1.15.
days <- function() {
  node_of <- function(track) stats::median(track$trends$refractory_node)
  found <- in_parallel(length(records), function(i) {
    x <- read_record(records[i])
    track <- av_track(x)
    trends <- as.data.frame(track)
    stretched <- av_track(
      rr_series(1.15 * x$rr, time = 1.15 * x$time, valid = x$valid), check_rhythm = FALSE,
      effort = 0.1
    )
    step <- function(x) abs(x[-1] / x[-length(x)] - 1)
    steady <- step(trends$heart_rate) <= 0.03
    c(
      record = records[i], node = node_of(track),
      stretch = node_of(stretched) / node_of(track),
      jumps = 100 * mean(step(trends$refractory_sp)[steady] > 0.2),
      coupling_node = track$explanations[["coupling_node"]], misfit = stats::median(trends$misfit),
      poor = 100 * mean(trends$misfit > 2), unfamiliar = 100 * mean(trends$unfamiliar),
      rate_miss = summary(track)$heart_rate_miss, drift = stats::median(trends$drift),
      with_rate = stats::cor(trends$refractory_node, 1 / trends$heart_rate)
    )
  })
  print(round(t(found), 3))
  print(medians(found))
}

# `held_out` is the Poincare error of simulate()'s series on beats that the fit has not seen, which
# does not depend on how a release checks its own fit.
misfit_of <- function(segments) {
  withr::local_options(avnode.threads = 2, cli.progress_show_after = Inf)
  set.seed(1)
  vapply(segments, function(rr) {
    seen <- ((cumsum(!is.na(rr)) - 1) %/% 100) %% 2 == 0
    half <- function(kept) avnode::rr_series(ifelse(kept, rr, NA), clock_hz = 128)
    found <- avnode::av_fit(half(seen), check_rhythm = FALSE)
    observed <- avnode::rr_poincare(half(!seen))
    simulated <- avnode::rr_poincare(stats::simulate(found, n_beats = 30000))
    expected <- simulated * sum(observed) / sum(simulated)
    c(misfit = found$misfit, held_out = mean((observed - expected)^2 / sqrt(pmax(observed, 1))))
  }, numeric(2))
}

misfit <- function() {
  segments <- lapply(real_segments(c(0.3, 0.7), 3000), `[[`, "rr")
  now <- misfit_of(segments)
  before <- callr::r(misfit_of, list(segments), libpath = c(old_library(), .libPaths()))
  print(rbind(now = medians(now), "0.1.0" = medians(before), share_lower = rowMeans(now < before)))
  cat("Poor fits:", sum(now[1, ] > 2), "against", sum(before[1, ] > 2), "of", ncol(now), "\n")
}

run_studies(list(blocks = blocks, coupling = coupling, days = days, misfit = misfit))
