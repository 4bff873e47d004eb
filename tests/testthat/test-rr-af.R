test_that("an episode is found to within a few beats", {
  af <- rr_af(paroxysm_rr())
  expect_identical(rle(af)$values, c(FALSE, TRUE, FALSE))
  expect_lt(max(abs(range(which(af)) - c(601, 1100))), 8)
})

test_that("simulated AF passes: slow, fast, short, and under regular atrial input", {
  set.seed(1)
  cases <- reference_table("conduction_cases")[1:5, param_names]
  for (i in 1:5) {
    rr <- av_simulate(
      cases[i, ], atrial_poisson(c(8.45, 9.13, 6.73, 9.03, 10.04)[i]), 1500,
      cn_refractory = c(510, 650, 410, 350, 292)[i]
    )$rr
    for (stretch in c(0.75, 1, 1.6)) expect_gt(mean(rr_af(stretch * rr)), 0.98)
    expect_true(all(rr_af(rr[1:201])))
  }
  expect_gt(mean(rr_af(av_simulate(av_params(), atrial_pearson(150, 20), 1500)$rr)), 0.98)
})

test_that("steady rhythms, bigeminy, trigeminy, lone premature beats and flutter are not AF", {
  set.seed(1)
  premature <- sinus_rr(900)
  early <- sample(seq(2, 890, by = 3), 120)
  premature[c(early, early + 1)] <- premature[c(early, early + 1)] * rep(c(0.65, 1.2), each = 120)
  patterns <- list(800, c(500, 1000), c(800, 520, 1080), 220 * sample(2:4, 900, replace = TRUE))
  noisy <- lapply(patterns, function(pattern) rep_len(pattern, 900) + stats::rnorm(900, sd = 5))
  for (rr in c(noisy, list(premature, rep(800, 900)))) expect_false(any(rr_af(rr)))
})

test_that("real recordings agree with their labels", {
  x <- suppressMessages(read_rr(shared_path("data", "afdb", "04043.atr")))
  af <- rr_af(x$rr)
  expect_gt(mean(af[x$af %in% TRUE]), 0.9)
  expect_gt(mean(!af[x$af %in% FALSE]), 0.98)
  expect_identical(rr_af(x), af)
  tilted <- suppressMessages(read_rr(shared_path("data", "prcp", "12726.wqrs")))
  expect_false(any(rr_af(tilted)))
})

test_that("unusable intervals take the rhythm around them, and a short series is not judged", {
  rr <- replace(paroxysm_rr(), c(1, 300, 800:803, 1700), c(NA, NA, NA, 0, 9000, 20, NA))
  expect_identical(rr_af(rr)[c(1, 300, 800:803, 1700)], rep(c(FALSE, TRUE, FALSE), c(2, 4, 1)))
  expect_warning(af <- rr_af(paroxysm_rr()[701:729]), "judge", class = "avnode_warning_rhythm")
  expect_identical(af, logical(29))
  expect_true(all(expect_silent(rr_af(paroxysm_rr()[701:730]))))
  expect_identical(rr_af(rr_series(rr)[0, ]), logical())
  expect_warning(expect_identical(rr_af(700), FALSE), "1 RR interval:")
})

test_that("AF in which short and long intervals alternate is found", {
  x <- suppressMessages(read_rr(shared_path("data", "afdb", "04936.atr")))
  expect_gt(mean(rr_af(x$rr)[x$af %in% TRUE]), 0.9)
})

test_that("one minute of AF is found", {
  paths <- Sys.glob(shared_path("data", "aftdb", "n0*.qrs"))
  expect_length(paths, 9)
  for (path in paths) expect_gt(mean(rr_af(suppressMessages(read_rr(path)))), 0.9, label = path)
})

test_that("the size of the blocks does not change the evidence", {
  for (block in c(100, 1696)) {
    expect_equal(af_evidence(paroxysm_rr(), block = block), af_evidence(paroxysm_rr()))
  }
})

test_that("the network in C is the matrix products that it stands for", {
  rr <- paroxysm_rr()[451:753]
  weights <- trained_weights("af")
  layer <- function(inputs, n_units = 32) {
    own <- seq_len(n_units * (nrow(inputs) + 1))
    on.exit(weights <<- weights[-own])
    matrix(weights[own], n_units) %*% rbind(inputs, 1)
  }
  mean_over <- function(x, members) x %*% sweep(members, 2, colSums(members), "/")
  group <- (seq_along(rr) + 3) %/% 4
  states <- mean_over(pmax(layer(.Call(C_af_features, rr)), 0), outer(group, 1:76, "=="))
  for (reach in c(2, 6, 16, 48)) {
    before <- outer(1:76, 1:76, \(i, own) i <= own & i >= own - reach)
    seen <- rbind(states, mean_over(states, before), mean_over(states, t(before)))
    states <- states + pmax(layer(seen), 0)
  }
  expect_equal(af_evidence(rr), layer(states, 1)[group], tolerance = 1e-4)
  expect_length(weights, 0)
})

test_that("recurrences are counted as their definition says", {
  logs <- log(paroxysm_rr()[551:700])
  matches <- sapply(setdiff(-32:32, 0), function(lag) {
    cumprod(pmax(1 - abs(logs[75 - 0:2] - logs[75 + lag - 0:2]) / 0.15, 0))
  })
  found <- .Call(C_af_features, exp(logs))[30:32, 75]
  expect_equal(found, log(0.25 + rowSums(matches)) / 4, tolerance = 1e-5)
})

test_that("the path is the best of all possible ones", {
  set.seed(1)
  paths <- unname(as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), 9))))
  changes <- rowSums(paths[, -1] != paths[, -9])
  for (cost in stats::runif(30, 0, 3)) {
    evidence <- stats::rnorm(9)
    best <- paths[which.max(paths %*% evidence - cost * changes), ]
    expect_identical(.Call(C_af_path, evidence, cost), best)
  }
})

test_that("ventricular beats with their pauses do not make sinus rhythm look like AF", {
  set.seed(1)
  for (share in c(0.3, 0.4, 0.5, 0.6)) {
    sinus <- 600 + 15 * sin(1:600 / 5) + stats::rnorm(600, sd = 5)
    normal <- c(TRUE, stats::runif(598) > share, TRUE)
    time <- cumsum(sinus) - ifelse(normal, 0, stats::runif(600, 0, 250))
    expect_false(any(rr_af(rr_series(diff(c(0, time)), normal = normal))))
  }
})

test_that("AF stays AF whichever of its beats are called ectopic", {
  set.seed(1)
  rr <- af_rr(600)
  for (share in c(0.05, 0.2, 0.4)) {
    expect_true(all(rr_af(rr_series(rr, normal = stats::runif(600) > share))))
  }
})

test_that("a real trigeminy is no AF, and real AF with much ectopy is", {
  beats <- function(...) suppressMessages(ecg_beats(shared_path("data", ...)))
  trigeminy <- beats("user-files", "r208.hea")
  expect_false(any(rr_af(trigeminy)))
  trigeminy$p_wave <- NULL
  expect_false(any(rr_af(trigeminy)))
  for (record in c("210.hea", "221.hea")) expect_true(all(rr_af(beats("mitdb", record))))
})

test_that("ectopic beats do not hide the burden, and gaps are no part of it", {
  af <- rep(c(FALSE, TRUE, FALSE, TRUE), c(60, 60, 30, 60))
  rr <- replace(ifelse(af, 500, 1000), 10, 9000)
  x <- rr_series(rr, af = af, normal = seq_along(rr) %% 3 != 0, start = "08:00")
  s <- summary(x)
  expect_equal(s$af_burden, 60 / (60 + 89))
  expect_equal(s$af_hours, 1 / 60)
  expect_equal(s$episodes, data.frame(
    time_start = c(68, 128), time_end = c(98, 158), hour = 8 + c(68, 128) / 3600, seconds = 30,
    intervals = 60L, heart_rate = 120
  ))
  expect_output(print(s), "AF, as annotated: 40.3% of the time \\(60 s\\), in 2 episodes")
  expect_equal(summary(x[x$af, ])$af_burden, 1)
})

test_that("five minutes without beats end an episode, and a short gap does not", {
  n_episodes <- function(gap_ms) {
    nrow(summary(rr_series(c(rep(700, 50), gap_ms, rep(700, 50)), af = rep(TRUE, 101)))$episodes)
  }
  expect_identical(c(n_episodes(290e3), n_episodes(310e3)), 1:2)
})

test_that("the intervals decide only where there is no label", {
  rr <- paroxysm_rr()
  s <- summary(rr_series(rr))
  expect_identical(s$af_source, "detected")
  expect_equal(s$af_burden, sum(rr[601:1100]) / sum(rr), tolerance = 0.03)
  partly <- with_af(rr_series(rr, af = rep(c(TRUE, NA, FALSE), c(100, 900, 700))))
  expect_identical(partly$af[c(50, 300, 800, 1050)], c(TRUE, FALSE, TRUE, FALSE))
  expect_identical(summary(partly)$af_source, "partly annotated")
})

test_that("a series too short to judge has no burden, and sinus rhythm has none of AF", {
  expect_identical(summary(rr_series(c(620, 810, 430)))$af_burden, NA_real_)
  expect_output(print(summary(rr_series(paroxysm_rr()[1:500]))), "intervals: none")
  expect_identical(nrow(summary(rr_series(paroxysm_rr())[0, ])$episodes), 0L)
})

test_that("a series of format 1 gets its burden from its reasons", {
  x <- read_rr(shared_path("data", "ltafdb", "00.atr"))
  stored <- x
  stored$af <- NULL
  # A labelled ventricular run inside AF is all ectopic, and so counts as AF here.
  expect_lt(abs(summary(stored)$af_burden - summary(x)$af_burden), 0.002)
  released <- readRDS(shared_path("released", "format-1", "series.rds"))
  expect_output(print(released), "RR series")
  expect_output(print(summary(released)), "AF, ")
  expect_s3_class(plot(released), "ggplot")
})

test_that("rounding never hides a little AF, or a little of another rhythm", {
  expect_identical(
    vapply(c(0, 1e-5, 0.2341, 0.9999, 1), format_burden, ""),
    c("0%", "under 0.1%", "23.4%", "over 99.9%", "100%")
  )
})

test_that("runs of under 30 s count in the burden, and are no episodes", {
  af <- rep(c(FALSE, TRUE, FALSE), c(40, 20, 40))
  s <- summary(rr_series(rep(1000, 100), af = af))
  expect_equal(c(s$af_burden, nrow(s$episodes)), c(0.2, 0))
  expect_output(print(s), "20% of the time \\(20 s\\), in runs of under 30 s")
})

test_that("a window's episodes are those that give it valid intervals", {
  set.seed(1)
  lengths <- sample(5:80, 40, replace = TRUE)
  run <- rep(1:40, lengths)
  normal <- stats::runif(length(run)) > 0.1
  x <- af_only(rr_series(rep(1000, length(run)), af = run %% 2 == 0, normal = normal))
  expect_setequal(run[x$valid], which(lengths >= 30 & 1:40 %% 2 == 0))
  ends <- replicate(50, sort(sample(which(x$valid), 2)))
  expected <- apply(ends, 2, \(end) length(unique(run[intersect(end[1]:end[2], which(x$valid))])))
  expect_equal(count_episodes(x, ends[1, ], ends[2, ]), expected)
  expect_equal(count_episodes(rr_series(rep(800, 99)), 1, 99), 1)
})

test_that("the user's labels outrank the intervals, the P waves and earlier labels", {
  x <- rr_series(paroxysm_rr())
  x$p_wave <- seq_len(1700) < 590
  x <- af_only(label_rhythm(label_rhythm(x, 101:200, TRUE), 701:800, FALSE))
  expect_identical(x$valid[c(50, 150, 750, 900)], c(FALSE, TRUE, FALSE, TRUE))
  expect_true(all(af_only(label_rhythm(x, 1:1700, TRUE))$valid))
})

test_that("the AF burden has a decimal point whatever the session's mark", {
  withr::local_options(OutDec = ",")
  expect_identical(format_burden(0.125), "12.5%")
})
