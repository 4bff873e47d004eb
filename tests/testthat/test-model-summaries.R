test_that("no summary depends on which pathway a search called slow", {
  set.seed(1)
  space <- search_space(ordered = FALSE)
  sets <- cbind(sample_space(search_space(), 20), cn_refractory = 200, afr = 6, error = 1)
  delays <- grep("^d_(min|delta)", colnames(sets))
  sets[, delays] <- sets[, delays] / 3 # so that none echoes
  swapped <- sets[, c(4:6, 1:3, 10:12, 7:9, 13:15)]
  colnames(swapped) <- colnames(sets)
  seen <- observe_windows(av_example_day(0.1), rep(1, 20), rep(300, 20))
  found <- lapply(list(sets, swapped), \(x) ga_found(x, seen, space)$means)
  expect_equal(found[[2]][summary_columns()], found[[1]][summary_columns()], tolerance = 0.02)
  expect_equal(as.matrix(found[[2]][param_names]), as.matrix(found[[1]][param_names]))
  expect_true(all(found[[2]]$refractory_sp <= found[[2]]$refractory_fp))

  # Bounds on one pathway keep its parameters' names, and the summaries are still the same.
  bounded <- ga_found(swapped, seen, search_space(list(r_tau_sp = c(40, 299)), FALSE))$means
  expect_equal(as.matrix(bounded[param_names]), swapped[, param_names])
  expect_equal(bounded[summary_columns()], found[[2]][summary_columns()])
})
