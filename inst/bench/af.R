# The accuracy and speed of rr_af(). Arguments: any of the studies at the end.
source("inst/bench/common.R")
training <- new.env()
sys.source("inst/bench/af-training.R", training)
rhythms <- training$rhythms

tally <- function(found, af) {
  c(af = sum(af), missed = sum(af & !found), other = sum(!af), false = sum(found & !af))
}

scores <- function(tallies) {
  total <- rowSums(tallies)
  shares <- total[c("missed", "false")] / total[c("af", "other")]
  stats::setNames(round(100 * (1 - shares), 1), c("sensitivity", "specificity"))
}

# A simple rule to compare with: AF where the median step between intervals is over 7%.
simple_rule <- function(rr) {
  c(stats::runmed(abs(diff(log(pmax(rr, 1)))), 101, endrule = "constant") > 0.07, FALSE)
}

# Each record is judged by a network that was trained without its quarter of the records.
held_out <- function(n_folds = 4) {
  records <- training$training_records()
  pieces <- training$training_pieces(records)
  fold <- seq_along(records) %% n_folds + 1
  networks <- lapply(seq_len(n_folds), \(k) training$train_network(pieces[c(fold != k, TRUE)]))
  score_held_out(records, networks[fold])
}

# `networks` has one for each record.
score_held_out <- function(records, networks) {
  judged <- Map(records, networks, f = function(record, network) {
    timed <- internal$is_timed(rr_series(record$rr))
    c(record, list(timed = timed, evidence = internal$af_evidence(record$rr[timed], network)))
  })
  found <- function(record, ...) {
    marks <- rep(NA, length(record$rr))
    internal$af_between(replace(marks, record$timed, internal$af_path(record$evidence, ...)))
  }
  tallies_of <- function(rule) vapply(judged, \(record) tally(rule(record), record$af), numeric(4))

  tallies <- tallies_of(found)
  print(t(tallies))
  simple <- tallies_of(\(record) simple_rule(record$rr))
  database <- sub(" .*", "", names(records))
  for (kept in c(as.list(unique(database)), list(unique(database)))) {
    cat(kept, "\n")
    own <- database %in% kept
    print(rbind(rr_af = scores(tallies[, own]), simple = scores(simple[, own])))
  }
  cat("95% limits, from resampling the records:\n")
  resampled <- replicate(2000, scores(tallies[, sample(ncol(tallies), replace = TRUE)]))
  print(apply(resampled, 1, stats::quantile, c(0.025, 0.975)))
  cat("Miss in burden, in percentage points:\n")
  miss <- vapply(judged, \(r) stats::weighted.mean(found(r) - r$af, r$rr * r$timed), numeric(1))
  print(summary(100 * abs(miss)))
  cat("Share of labelled episodes that are mostly found, by their intervals:\n")
  episodes <- do.call(rbind, lapply(judged, function(record) {
    run <- cumsum(c(TRUE, diff(record$af) != 0))[record$af]
    rowsum(cbind(size = rep(1, length(run)), found = found(record)[record$af]), run)
  }))
  size <- cut(episodes[, "size"], c(0, 15, 30, 60, 120, Inf))
  print(rbind(n = table(size), found = tapply(episodes[, 2] > episodes[, 1] / 2, size, mean)), 2)
  grid <- expand.grid(threshold = c(0.5, 1, 1.5), lean = c(0, 2), change_cost = c(10, 20))
  print(cbind(grid, t(mapply(grid$threshold, grid$lean, grid$change_cost, FUN = function(...) {
    scores(tallies_of(\(record) found(record, ...)))
  }))))
}

# Databases that had no part in the training. Those without rhythm labels hold no AF.
independent <- function() {
  paths <- c(
    Sys.glob(data_path("cpsc2021", "*.atr")), data_path("wfdb-formats", "100.atr"),
    data_path("prcp", "12726.wqrs"),
    Sys.glob(data_path("rr-exports", "*_rri.txt"))
  )
  records <- stats::setNames(lapply(paths, training$labelled_record), basename(paths))
  tallies <- vapply(records, \(r) tally(rr_af(r$rr), r$af), numeric(4))
  simple <- vapply(records, \(r) tally(simple_rule(r$rr), r$af), numeric(4))
  print(t(tallies))
  print(rbind(rr_af = scores(tallies), simple = scores(simple)))
  cat("One-minute ECGs of AF, from their signals:\n")
  print(vapply(Sys.glob(data_path("aftdb", "*.hea")), USE.NAMES = FALSE, function(path) {
    x <- internal$rr_from_beats(ecg_beats(path))
    paste(basename(path), outcome(x), round(100 * mean(rr_af(x))))
  }, ""))
}

# "accepted", or the class of the error with which a fit refuses the series.
outcome <- function(x) {
  tryCatch(avnode_error = \(error) class(error)[1], {
    internal$collect_notes(internal$fittable_series(x, TRUE))
    "accepted"
  })
}

# The share of intervals marked as AF, and of series that a fit accepts, in 30 series of each kind.
simulated <- function() {
  of_patient <- function(i, atrial = atrial_poisson(patients$rate[i])) {
    \(n) av_simulate(patients[i, ], atrial, n, cn_refractory = patients$cn_refractory[i])$rr
  }
  tilt_sets <- tilt_population()$sets
  kinds <- c(
    stats::setNames(lapply(1:5, of_patient), paste("patient", 1:5)),
    "patient 2, slowed" = \(n) 1.6 * of_patient(2)(n),
    "patient 5, quickened" = \(n) 0.73 * of_patient(5)(n),
    "patient 3, 10% missing" = \(n) c(rbind(matrix(of_patient(3)(9 * ceiling(n / 8)), 9), NA)),
    "tilt sets, Pearson input" = function(n) {
      av_simulate(tilt_sets[sample(nrow(tilt_sets), 1), ], atrial_pearson(150, 20), n)$rr
    },
    "any node and input" = rhythms$model_af, organised = rhythms$organised_af,
    sinus = rhythms$sinus_rhythm, "dropped beats" = rhythms$dropped_beats,
    premature = rhythms$premature_beats, "atrial runs" = rhythms$atrial_runs,
    flutter = rhythms$flutter
  )
  accepted <- \(rr) outcome(rr) == "accepted"
  print(round(100 * t(vapply(kinds, FUN.VALUE = numeric(3), function(kind) {
    rowMeans(replicate(30, {
      rr <- kind(1500)
      c(marked = mean(rr_af(rr)), accepted = accepted(rr), of_80 = accepted(rr[1:80]))
    }))
  })), 1))
}

# The plain RR intervals against the same with their ectopic beats marked.
ectopy <- function() {
  paths <- Sys.glob(data_path(c("ltafdb", "mitdb"), "*.atr"))
  tallies <- lapply(stats::setNames(paths, basename(paths)), function(path) {
    x <- suppressMessages(read_rr(path))
    cbind(plain = tally(rr_af(x$rr), x$af), marked = tally(rr_af(x), x$af))
  })
  for (kind in c("plain", "marked")) print(scores(sapply(tallies, \(counts) counts[, kind])))
  beats <- suppressMessages(ecg_beats(data_path("user-files", "r208.hea")))
  plain <- rr_af(1000 * diff(beats$time))
  cat("Share of MIT-BIH 208 called AF:", mean(plain), "plain,", mean(rr_af(beats)), "marked\n")
}

speed <- function() {
  x <- rr_series(training$labelled_record(data_path("ltafdb", "12.atr"))$rr)
  times <- replicate(5, c(seconds(rr_af(x)), seconds(read_rr(data_path("ltafdb", "12.atr")))))
  cat(sprintf(
    "%d intervals: %.2f s, %.1f times as long as reading them\n",
    nrow(x), stats::median(times[1, ]), stats::median(times[1, ] / times[2, ])
  ))
}

run_studies(list(
  "held-out" = held_out, independent = independent, simulated = simulated, ectopy = ectopy,
  speed = speed
))
