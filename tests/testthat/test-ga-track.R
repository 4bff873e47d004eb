test_that("55%, 30% and 15% of windows get one, two and three generations", {
  effort <- track_effort(c(1000, 1:999))
  expect_equal(tabulate(effort$generations[-1]), c(550, 300, 149))
  expect_equal(range(3 * effort$n_each / 400), c(0.1, 0.7), tolerance = 0.01)
})

test_that("the archive returns the set whose stored histogram fits the new window", {
  archive <- new_archive()
  sets <- rbind(av_params(), patient_3())
  archive$add(sets, cbind(poincare_counts(rep(600, 50)), poincare_counts(rep(900, 50))))
  expect_equal(archive$best(poincare_target(rep(900, 20)), 1)[1, ], unname(patient_3()))
})

test_that("the plain search works equally hard on every window after the first", {
  effort <- lapply(track_effort(c(5, 1:99), plain = TRUE), function(values) unique(values[-1]))
  expect_equal(effort, list(generations = 2, n_each = 53, mutation_rate = 1.5 * base_mutation_rate))
})
