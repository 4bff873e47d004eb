test_that("parameters come by name, in the fixed order", {
  params <- av_params(rev(patient_3()), r_min_sp = 300)
  expect_identical(params, replace(patient_3(), "r_min_sp", 300))
  expect_identical(av_params(as.data.frame(t(patient_3()))), patient_3())
})

test_that("bad parameters are named", {
  expect_error(av_params(r_min = 1), "r_min", class = "avnode_error_argument")
  expect_error(av_params(r_tau_sp = 0), "r_tau_sp", class = "avnode_error_argument")
  expect_error(av_params(d_min_fp = NA_real_), "d_min_fp", class = "avnode_error_argument")
  expect_error(av_params(300), class = "avnode_error_argument")
  expect_error(av_conduct(0, patient_3()[-2]), "r_delta_fp")
})

test_that("the two-pathway rule agrees with a search over rests", {
  set.seed(1)
  sets <- random_sets(1000)
  on_grid <- apply(sets, 1, function(p) {
    value <- matrix(model_curves(p, rest = 0:500 * 10)$value, ncol = 4)
    all(value[, 3] < value[, 1] & value[, 4] > value[, 2])
  })
  expect_identical(is_ordered(sets), on_grid)
})

test_that("samples keep to the bounds and the two-pathway rule", {
  set.seed(1)
  sets <- sample_space(search_space(list(r_min_sp = c(200, 210))), 100)
  expect_true(all(is_ordered(sets) & sets[, "r_min_sp"] >= 200 & sets[, "r_min_sp"] <= 210))
})

test_that("bounds that cannot be met are refused", {
  expect_error(search_space(list(r_min_sp = c(300, 200))), "lower bound first")
  impossible <- search_space(list(r_min_sp = c(600, 650), r_min_fp = c(150, 200)))
  expect_error(sample_space(impossible, 5), "ordered = FALSE")
})
