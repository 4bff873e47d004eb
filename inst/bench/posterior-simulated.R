# The accuracy of method = "posterior" on simulated patients, beside the genetic algorithm's.
source("inst/bench/common.R")
summaries <- internal$summary_columns()
methods <- c(posterior = "posterior", ga = "ga")

true_summaries <- function(...) internal$simulated_summaries(...)[summaries]
fit <- function(x, afr, method = "posterior") av_fit(x, afr, method, check_rhythm = FALSE)
rmse <- function(errors) sqrt(rowMeans(errors^2))

prior_patients <- function(n) {
  settings <- internal$fit_settings(NULL, NULL, TRUE, "observed", TRUE)
  drawn <- as.data.frame(internal$sample_prior(internal$new_prior(settings, NULL, Inf), n))
  drawn$rate <- drawn$afr / (1 - 0.05 * drawn$afr)
  cbind(drawn, true_summaries(as.matrix(drawn[colnames(bounds)]), drawn$afr, drawn$cn_refractory))
}

recovery <- function(cases) {
  errors <- in_parallel(nrow(cases), function(i) {
    x <- simulate_patient(cases[i, ])
    truth <- unlist(cases[i, colnames(bounds)])
    vapply(methods, \(method) coef(fit(x, cases$afr[i], method)) - truth, ranges)
  })
  errors <- apply(errors, 2, rmse)
  print(round(rbind(errors, share_of_range = colMeans(errors / ranges)), 3))
}

calibration <- function(known) {
  drawn <- prior_patients(200)
  columns <- c(colnames(bounds), "cn_refractory", summaries, if (!known) "afr")
  rows <- as.data.frame(t(in_parallel(nrow(drawn), function(i) {
    unlist(as.data.frame(fit(simulate_patient(drawn[i, ], 10), if (known) drawn$afr[i])))
  })))
  lower <- rows[paste0(columns, "_lower")]
  upper <- rows[paste0(columns, "_upper")]
  print(round(cbind(
    rmse = rmse(t(rows[columns] - drawn[columns])), width = colMeans(upper - lower),
    coverage = 100 * colMeans(lower <= drawn[columns] & drawn[columns] <= upper)
  ), 2))
  cat("Misfit ratio:\n")
  print(c(stats::quantile(rows$misfit, c(0.05, 0.5, 0.95)), poor = mean(rows$misfit > 2)))
}

# Splits 0.25% of the intervals and joins 0.25% to the next.
false_beats <- function() {
  shifts <- in_parallel(10, function(i) {
    patient <- patients[(i + 1) %/% 2, ]
    time <- simulate_patient(patient)$time
    hit <- matrix(sample(length(time) - 1, 2 * ceiling(0.0025 * length(time))), 2)
    extra <- time[hit[1, ]] + stats::runif(ncol(hit), 0.2, 0.8) * diff(time)[hit[1, ]]
    clean <- fit(1000 * diff(time), patient$afr)
    spoilt <- fit(1000 * diff(sort(c(time[-hit[2, ]], extra))), patient$afr)
    abs(spoilt$pathways - clean$pathways) / drop(confint(clean, summaries, 0.9) %*% c(-1, 1))
  })
  cat("Shift over the width of the 90% interval:\n")
  print(round(shifts, 2))
}

# A day's tone: a cosine of 10%, and a step from 0.85 to 1 after 12 hours.
step_s <- 12 * 3600
tone_at <- function(s) (1 + 0.1 * sin(2 * pi * s / 86400)) * ifelse(s > step_s, 1, 0.85)

simulate_day <- function(patient) {
  rr <- numeric()
  while (sum(rr) < 8.64e7) {
    tone <- tone_at(sum(rr) / 1000)
    rr <- c(rr, av_simulate(
      patient, atrial_poisson(patient$rate), 205, av_tone(tone, tone), patient$cn_refractory
    )$rr[-(1:5)])
  }
  rr
}

score_trends <- function(trends, patient) {
  middle <- (trends$time_start + trends$time_end) / 2
  params <- unlist(patient[colnames(bounds)])
  sets <- t(params * t(outer(tone_at(middle), !grepl("tau", names(params)), `^`)))
  truth <- true_summaries(sets, patient$afr, patient$cn_refractory * tone_at(middle))
  # The windows that lie wholly on one side of the step, within two window lengths of it.
  reach <- 2 * (trends$time_end - trends$time_start)
  after <- trends$time_start > step_s & trends$time_end < step_s + reach
  before <- trends$time_end < step_s & trends$time_start > step_s - reach
  rise <- function(x) mean(x[after]) - mean(x[before])
  limit <- function(side) trends[paste0(summaries, side)]
  has_limits <- "delay_sp_lower" %in% names(trends)
  c(
    parameters = mean(rmse(t(trends[names(params)] - sets)) / ranges),
    rmse(t(trends[summaries] - truth)),
    step_seen = rise(trends$refractory_sp) / rise(truth$refractory_sp),
    coverage = if (has_limits) mean(limit("_lower") <= truth & truth <= limit("_upper")) else NA
  )
}

tracking <- function() {
  cases <- rbind(patients, prior_patients(5)[names(patients)])
  scores <- in_parallel(nrow(cases), function(i) {
    rr <- simulate_day(cases[i, ])
    vapply(methods, function(method) {
      track <- av_track(rr, cases$afr[i], method, check_rhythm = FALSE)
      score_trends(as.data.frame(track), cases[i, ])
    }, numeric(8))
  })
  for (method in methods) print(round(scores[, method, ], 3))
  means <- apply(scores, 1:2, mean)
  print(round(cbind(means, ratio = means[, 1] / means[, 2]), 3))
}

run_studies(list(
  recovery = \() recovery(patients[rep(1:5, 12), ]),
  "prior-recovery" = \() recovery(prior_patients(60)),
  calibration = \() calibration(TRUE), "unknown-rate" = \() calibration(FALSE),
  "false-beats" = false_beats, tracking = tracking
))
