test_that("beats and pathways match the authors' simulator", {
  cases <- reference_table("conduction_cases")
  arrivals <- reference_table("conduction_arrivals")
  beats <- reference_table("conduction_beats")
  for (i in cases$case) {
    expected <- beats[beats$case == i, ]
    got <- suppressWarnings(classes = "avnode_warning_echo", av_conduct(
      arrivals$arrival_ms[arrivals$case == i], cases[i, ],
      av_tone_respiration(cases$resp_amplitude[i], cases$resp_hz[i], scale_coupling = FALSE),
      cn_refractory = cases$cn_refractory[i], cn_delay = cases$cn_delay[i]
    ))[seq_len(nrow(expected)), ]
    expect_lt(max(abs(got$time_ms - expected$time_ms)), 0.001)
    expect_identical(got$pathway, expected$pathway)
  }
})

test_that("random sets under constant tone follow the equations", {
  set.seed(1)
  sets <- random_sets(15)
  for (i in seq_len(nrow(sets))) {
    arrivals <- cumsum(50 + stats::rexp(80, 8 / 1000))
    tone <- stats::runif(2, 0.8, 1.2)
    expected <- conduct_by_the_book(arrivals, sets[i, ], 6, tone[1], tone[2])
    got <- av_conduct(arrivals, sets[i, ], av_tone(tone[1], tone[2]))
    expect_equal(got[1:6, ], expected, tolerance = 1e-9)
  }
})

test_that("a self-sustaining echo ends at the horizon with a warning", {
  expect_warning(
    beats <- av_conduct(c(0, 170, 340), echoing_set(), horizon = 20000),
    "20000 ms",
    class = "avnode_warning_echo"
  )
  expect_gt(max(beats$time_ms), 19000)
  expect_lte(max(beats$time_ms), 20340 + 60)
})

test_that("impulses that multiply without time passing are an error, not a hang", {
  instant <- replace(av_params(), !grepl("tau", param_names), 0)
  expect_error(av_conduct(0, instant), class = "avnode_error_runaway")
  expect_error(av_simulate(instant, atrial_poisson(8), 10), class = "avnode_error_runaway")
})

test_that("a simulation follows the seed, the coupling node and the clock", {
  run <- function(seed, ...) {
    withr::with_seed(seed, av_simulate(av_params(), atrial_poisson(8), 500, ...))
  }
  expect_identical(run(1), run(1))
  expect_false(identical(run(1)$rr, run(2)$rr))
  expect_identical(nrow(run(1)), 500L)
  expect_gte(min(run(1, cn_refractory = 600)$rr), 600)
  samples <- run(1, clock_hz = 128)$rr * 0.128
  expect_equal(samples, round(samples))
})

test_that("bad arrivals name their cause", {
  expect_error(av_conduct(c(0, 300, 200), av_params()), "position 3")
  expect_error(av_conduct(c(0, NA), av_params()), class = "avnode_error_argument")
  expect_error(av_simulate(av_params(), 8, 10), "atrial_poisson")
})
