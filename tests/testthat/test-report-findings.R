example_analysis <- once(function() {
  analysis_of(av_fit(evening_series()[1:1500, ], afr = 6, effort = 0.1))
})

test_that("the first sentence gives the fit's own period and interval", {
  analysis <- example_analysis()
  limits <- confint(analysis$result, "refractory_node", level = 0.9)
  expect_match(node_sentence(analysis), fixed = TRUE, sprintf(
    "%.0f ms (90%% credible interval %.0f to %.0f)",
    mean(analysis$result$draws$refractory_node), limits[1], limits[2]
  ))
})

test_that("each reason for doubt becomes a caution", {
  sound <- example_analysis()
  sound$table$misfit <- 1
  sound$result$flags <- "r_min_sp presses on its lower bound."
  sound$result$evidence$grade <- "measured"
  expect_length(recording_cautions(sound), 0)
  cautions <- function(...) recording_cautions(utils::modifyList(sound, list(...)))
  expect_match(cautions(table = list(misfit = 3)), "does not reproduce this recording")
  expect_match(cautions(result = list(evidence = list(grade = "assumed"))), "does not determine")
  expect_match(cautions(result = list(estimator = "sampler")), "too narrow")
  expect_match(cautions(result = list(flags = "The rhythm is unlike any.")), "unlike any")
  expect_match(cautions(data = list(af_source = "detected", af_burden = 0.02)), "Confirm it")
  expect_match(cautions(check_rhythm = FALSE, data = list(af_burden = 0.5)), "not AF were fitted")
})

test_that("the time used counts only the intervals that lie in a window", {
  analysis <- analysis_of(example_track())
  analysis$result$windows <- analysis$result$windows[1, ]
  minutes <- sum(example_track()$data$rr[1:1000]) / 60000
  expect_match(data_sentence(analysis), sprintf("^%.1f min of AF", minutes))
})

test_that("an estimate that rests on a small first peak gets a caution, and no other does", {
  set.seed(1)
  caution <- function(share, estimate) {
    first <- stats::runif(2000) < share
    rr <- ifelse(first, stats::rnorm(2000, 420, 20), 620 + stats::rgamma(2000, 4, scale = 50))
    first_peak_caution(list(
      result = list(data = rr_series(rr), windows = data.frame(first = 1, last = 2000)),
      table = data.frame(refractory_node = estimate, heart_rate = 80)
    ))
  }
  for (share in c(0.03, 0.1, 0.25)) expect_match(caution(share, 400), "small first peak")
  expect_null(caution(0.03, 620))
  expect_null(caution(0.5, 400))
  expect_null(caution(0, 620))
})
