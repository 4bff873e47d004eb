# The accuracy of method = "posterior". Arguments: any of recovery, calibration, unknown-rate,
# false-beats, real, misfit and tracking.
source("inst/bench/common.R")
internal <- asNamespace("avnode")
summaries <- internal$summary_columns()

prior_patients <- function(n) {
  settings <- internal$fit_settings(NULL, NULL, TRUE, "observed", TRUE)
  drawn <- as.data.frame(internal$sample_prior(internal$new_prior(settings, NULL, Inf), n))
  drawn$rate <- drawn$afr / (1 - 0.05 * drawn$afr)
  cbind(drawn, true_summaries(as.matrix(drawn[colnames(bounds)]), drawn$afr, drawn$cn_refractory))
}
true_summaries <- function(...) internal$simulated_summaries(...)[summaries]
fit <- function(x, afr, method = "posterior", ...) av_fit(x, afr, method, check_rhythm = FALSE, ...)
rmse <- function(errors) sqrt(rowMeans(errors^2))

recovery <- function() {
  errors <- vapply(rep(1:5, 10), function(i) {
    found <- fit(simulate_patient(patients[i, ]), patients$afr[i])
    coef(found) - unlist(patients[i, colnames(bounds)])
  }, ranges)
  print(round(c(rmse(errors), share_of_range = mean(rmse(errors) / ranges)), 3))
}

calibration <- function(known = TRUE, n = 200) {
  drawn <- prior_patients(n)
  columns <- c(colnames(bounds), "cn_refractory", summaries, if (!known) "afr")
  rows <- do.call(rbind, lapply(seq_len(n), function(i) {
    as.data.frame(fit(simulate_patient(drawn[i, ], 10), if (known) drawn$afr[i]))
  }))
  lower <- rows[paste0(columns, "_lower")]
  upper <- rows[paste0(columns, "_upper")]
  errors <- rmse(t(rows[columns] - drawn[columns]))
  print(round(cbind(
    rmse = errors, coverage = 100 * colMeans(lower <= drawn[columns] & drawn[columns] <= upper),
    width = colMeans(upper - lower)
  ), 2))
  cat("RMSE as a share of the range:", mean(errors[1:12] / ranges), "\nMisfit ratio:\n")
  print(c(stats::quantile(rows$misfit, c(0.05, 0.5, 0.95)), poor = mean(rows$misfit > 2)))
}

# Splits 0.25% of the intervals and joins 0.25% to the next.
false_beats <- function() {
  shifts <- vapply(1:5, function(i) {
    time <- simulate_patient(patients[i, ])$time
    hit <- matrix(sample(length(time) - 1, 2 * ceiling(0.0025 * length(time))), 2)
    extra <- time[hit[1, ]] + stats::runif(ncol(hit), 0.2, 0.8) * diff(time)[hit[1, ]]
    clean <- fit(1000 * diff(time), patients$afr[i])
    spoilt <- fit(1000 * diff(sort(c(time[-hit[2, ]], extra))), patients$afr[i])
    abs(spoilt$pathways - clean$pathways) / drop(confint(clean, summaries, 0.9) %*% c(-1, 1))
  }, numeric(5))
  cat("Shift over the width of the 90% interval:\n")
  print(round(shifts, 2))
}

# Segments of 2,000 valid intervals from the records with sustained AF.
real_segments <- function(at) {
  do.call(c, lapply(c(12, 17, 20, 49, 54, 68, 201, 205, 207, 208), function(record) {
    x <- internal$fittable_series(read_rr(data_path("ltafdb", paste0(record, ".atr"))), TRUE)
    valid <- which(x$valid)
    lapply(round(at * length(valid)), function(i) {
      list(x[valid[i]:valid[i + 999], ], x[valid[i + 1000]:valid[i + 1999], ])
    })
  }))
}

real <- function() {
  rhythm <- function(x) internal$observed_rhythm(internal$valid_runs(x))[c("heart_rate", "lag1")]
  counts <- function(x) internal$poincare_counts(internal$valid_runs(x))
  scores <- vapply(real_segments(c(0.2, 0.5, 0.8)), function(halves) {
    target <- internal$poincare_target(internal$valid_runs(halves[[2]]))
    score <- function(found) {
      x <- simulate(found, n_beats = 30000)
      c(
        error = internal$poincare_error(target, cbind(counts(x))), misfit = found$misfit,
        own = abs(rhythm(x) - rhythm(halves[[1]])), other = abs(rhythm(x) - rhythm(halves[[2]])),
        halves = abs(rhythm(halves[[1]]) - rhythm(halves[[2]]))
      )
    }
    cbind(posterior = score(fit(halves[[1]], NULL)), ga = score(fit(halves[[1]], 6, "ga")))
  }, matrix(0, 8, 2))
  print(round(apply(scores, 1:2, stats::median), 3))
  cat("Lower error in", sum(scores[1, 1, ] < scores[1, 2, ]), "of", dim(scores)[3], "\n")
  cat("Poor fits:", rowSums(scores[2, , ] > 2), "\n")
}

# Frees one suspect at a time. Every other block of 50 intervals has the drift of the whole segment
# and as many intervals as one half.
misfit <- function() {
  results <- vapply(real_segments(0.35), function(halves) {
    x <- halves[[1]]
    both <- c(internal$valid_runs(x), NA, internal$valid_runs(halves[[2]]))
    both[(seq_along(both) %/% 50) %% 2 == 1] <- NA
    shortest <- internal$shortest_rr(internal$valid_runs(x))
    fits <- list(
      both_fixed = fit(x, 6, cn_refractory = shortest), coupling_free = fit(x, 6),
      both_free = fit(x, NULL), twice_the_span = fit(rr_series(both, clock_hz = 128), NULL)
    )
    vapply(fits, function(f) c(misfit = f$misfit, lag1 = unname(diff(f$rhythm[, "lag1"]))), c(0, 0))
  }, matrix(0, 2, 4))
  print(round(apply(results, 1:2, stats::median), 3))
  print(round(results[1, , ], 2))
}

# Six hours of a cosine in tone, with a step of 20% after three.
tracking <- function(hours = 6) {
  tone_at <- function(s) (1 + 0.1 * cos(2 * pi * s / 86400)) * (1 + 0.2 * (s > 1800 * hours))
  for (params in list(av_params(), av_params(patients[3, colnames(bounds)]))) {
    rr <- numeric()
    while (sum(rr) < 3.6e6 * hours) {
      tone <- tone_at(sum(rr) / 1000)
      rr <- c(rr, av_simulate(params, atrial_poisson(60 / 7), 205, av_tone(tone, tone))$rr[-(1:5)])
    }
    for (method in c("posterior", "ga")) {
      trends <- as.data.frame(av_track(rr, 6, method))
      middle <- (trends$time_start + trends$time_end) / 2
      sets <- t(params * t(outer(tone_at(middle), !grepl("tau", names(params)), `^`)))
      truth <- true_summaries(sets, 6, 250 * tone_at(middle))
      errors <- rmse(t(trends[summaries] - truth))
      after <- middle > 1800 * hours
      halfway <- mean(truth$refractory_sp[which(after)[1] - 0:1])
      lag <- min(middle[after & trends$refractory_sp > halfway]) - 1800 * hours
      print(method)
      print(round(c(
        errors,
        parameters = mean(rmse(t(trends[names(params)] - sets)) / ranges),
        lag_in_windows = lag / mean(trends$time_end - trends$time_start)
      ), 3))
      if (method == "posterior") {
        limit <- function(side) trends[paste0(summaries, side)]
        print(round(colMeans(limit("_lower") <= truth & truth <= limit("_upper")), 2))
      }
    }
  }
}

studies <- list(
  recovery = recovery, calibration = calibration,
  "unknown-rate" = function() calibration(FALSE, 100),
  "false-beats" = false_beats, real = real, misfit = misfit, tracking = tracking
)
for (study in commandArgs(trailingOnly = TRUE)) {
  cat("\n", study, "\n", sep = "")
  set.seed(1)
  studies[[study]]()
}
