test_that("a sharp edge shows the coupling node, and a slow pathway in the lead shows itself", {
  set.seed(1)
  x <- av_simulate(av_params(), atrial_from_afr(6), 1500, cn_refractory = 520)
  fit <- av_fit(x, 6, effort = 0.1)
  expect_gt(fit$explanations[["coupling_node"]], 0.9)
  expect_equal(fit$pathways[["refractory_node"]], 520, tolerance = 0.02)
  expect_gt(posterior_fit()$explanations[["slow_pathway"]], 0.9)
})

test_that("a real recording keeps both explanations, and either fits it", {
  x <- read_rr(shared_path("data", "ltafdb", "12.atr"))[20001:21500, ]
  fit <- av_fit(x, 6)
  expect_gt(min(fit$explanations), 0.3)
  expect_identical(
    grade_in(fit$evidence, c("refractory_node", "refractory_sp")), grade_names[c(1, 3)]
  )
  expect_output(print(fit), "two explanations")
  expect_false(is_poor_fit(av_fit(x, 6, cn_refractory = 250)$misfit))
})
