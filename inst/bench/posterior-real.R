# method = "posterior" on the records of the Long-Term AF Database with sustained AF. Arguments name
# the studies to run. The atrial rate is not known, and is left to the estimator.
source("inst/bench/common.R")
summaries <- internal$summary_columns()
records <- sustained_af
read_record <- function(record) read_rr(data_path("ltafdb", paste0(record, ".atr")))
fit <- function(x, ...) av_fit(x, check_rhythm = FALSE, ...)
medians <- function(x) round(apply(x, 1, stats::median), 3)

# Segments of `size` valid intervals, at shares `at` of each record.
real_segments <- function(at, size = 2000, from = records) {
  do.call(c, lapply(from, function(record) {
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
    free <- fit(segments[[i]], effort = 0.6)
    fixed <- fit(segments[[i]], cn_refractory = 250, effort = 0.1)
    evidence <- free$evidence
    cbind(
      default = free$pathways[summaries],
      as.matrix(evidence[c("cn_shortest", "cn_250", "narrowing")]),
      move = abs(fixed$pathways / free$pathways - 1)[summaries],
      measured = evidence$grade == "measured", assumed = evidence$grade == "assumed",
      over_centile = free$pathways[["refractory_node"]] / rr_measures(free)$rr_p5
    )
  })
  print(round(apply(found[, c(1:5, 8), ], 1:2, stats::median), 3))
  print(round(apply(found[, 6:7, ], 1:2, mean), 2))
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
      step = 5 * 108 * 1.15, effort = 0.1
    )
    step <- function(x) abs(x[-1] / x[-length(x)] - 1)
    steady <- step(trends$heart_rate) <= 0.03
    c(
      record = records[i], node = node_of(track),
      stretch = node_of(stretched) / node_of(track),
      jumps = 100 * mean(step(trends$refractory_sp)[steady] > 0.2),
      coupling_node = track$explanations[["coupling_node"]],
      unfamiliar = 100 * mean(trends$unfamiliar), drift = stats::median(trends$drift),
      with_rate = stats::cor(trends$refractory_node, 1 / trends$heart_rate),
      measured = sum(track$evidence$grade == "measured")
    )
  })
  print(round(t(found), 3))
  print(medians(found))
}

# Each day's check of fit, against another simulation of the same sets, and against av_fit() on up
# to three of the poor windows.
check <- function() {
  found <- vapply(records, function(record) {
    track <- av_track(read_record(record))
    trends <- as.data.frame(track)
    windows <- track$windows
    seen <- internal$observe_windows(track$data, windows$first, windows$last)
    poor <- which(trends$misfit > 2)
    alone <- vapply(poor[sample.int(length(poor), min(length(poor), 3))], function(i) {
      fit(track$data[windows$first[i]:windows$last[i], ])$misfit
    }, 0)
    c(
      record = record, misfit = stats::median(trends$misfit), poor = 100 * mean(trends$misfit > 2),
      poor_again = 100 * mean(internal$check_fit(track$fitting, seen)$misfit > 2),
      unchecked = 100 * mean(!trends$checked), rate_miss = summary(track)$heart_rate_miss,
      fitted_alone = length(alone), passed_alone = sum(alone <= 2)
    )
  }, numeric(8))
  print(round(t(found), 2))
  print(medians(found))
}

# `held_out` is the Poincare error of simulate()'s series on beats that the fit has not seen, which
# does not depend on how a release checks its own fit. `plain` is that of the seen beats themselves.
misfit_of <- function(segments) {
  withr::local_options(avnode.threads = 2, cli.progress_show_after = Inf)
  set.seed(1)
  vapply(segments, function(rr) {
    seen <- ((cumsum(!is.na(rr)) - 1) %/% 100) %% 2 == 0
    half <- function(kept) avnode::rr_series(ifelse(kept, rr, NA), clock_hz = 128)
    found <- avnode::av_fit(half(seen), check_rhythm = FALSE)
    observed <- avnode::rr_poincare(half(!seen))
    error <- function(x) {
      expected <- prop.table(avnode::rr_poincare(x)) * sum(observed)
      mean((observed - expected)^2 / sqrt(pmax(observed, 1)))
    }
    c(
      misfit = found$misfit, held_out = error(stats::simulate(found, n_beats = 30000)),
      plain = error(half(seen))
    )
  }, numeric(3))
}

# With AVNODE_BASELINE_LIB, the release in that library is run on the same segments.
misfit <- function(from, at) {
  segments <- lapply(real_segments(at, 3000, from), `[[`, "rr")
  report <- function(found) {
    by_record <- apply(found, 1, tapply, rep(from, each = length(at)), mean)
    print(round(rbind(by_record, mean = rowMeans(found), median = medians(found)), 3))
    cat("Poor fits:", sum(found["misfit", ] > 2), "of", ncol(found), "\n")
  }
  report(misfit_of(segments))
  baseline <- Sys.getenv("AVNODE_BASELINE_LIB")
  if (nzchar(baseline)) {
    report(callr::r(misfit_of, list(segments), libpath = c(baseline, .libPaths())))
  }
}

# The one-minute ECGs of the AF Termination Challenge Database.
minutes <- function() {
  files <- Sys.glob(data_path("aftdb", "*.hea"))
  found <- in_parallel(length(files), function(i) {
    fitted <- tryCatch(suppressMessages(av_fit(files[i])), avnode_error = \(error) NULL)
    if (is.null(fitted)) {
      return(c(beats = NA, node = NA, width = NA, misfit = NA, measured = NA))
    }
    c(
      beats = sum(fitted$data$valid), node = fitted$pathways[["refractory_node"]],
      width = diff(confint(fitted, "refractory_node", 0.9)[1, ])[[1]], misfit = fitted$misfit,
      measured = fitted$evidence$grade[1] == "measured"
    )
  })
  cat("Fitted:", sum(!is.na(found[1, ])), "of", length(files), "\n")
  print(round(apply(found, 1, \(x) c(stats::quantile(x, 0:2 / 2, TRUE), mean(x, na.rm = TRUE))), 2))
}

# In iaf1_afw adenosine is given at 70 s, and acts from about 90 s.
adenosine <- function() {
  ecg <- read_ecg(data_path("iafdb", "iaf1_afw.hea"))
  x <- internal$fit_input(ecg, NULL)
  parts <- list(before = x$x[x$x$time <= 70, ], after = x$x[x$x$time > 90, ])
  fits <- lapply(parts, fit, afr = x$afr)
  print(round(do.call(rbind, lapply(fits, function(found) {
    columns <- c("refractory_node", internal$limit_names("refractory_node"), "afr", "misfit")
    cbind(
      beats = sum(found$data$valid), as.data.frame(found)[columns],
      rr_measures(found)[c("heart_rate", "rr_p5", "longest_rr")]
    )
  })), 1))
  print(compare_fits(fits$before, fits$after)[1:6, ], digits = 3)
}

run_studies(list(
  blocks = blocks, coupling = coupling, days = days, check = check,
  misfit = \() misfit(records, c(0.3, 0.7)), peaks = \() misfit(c(11, 25, 202), 1:12 / 13),
  minutes = minutes, adenosine = adenosine
))
