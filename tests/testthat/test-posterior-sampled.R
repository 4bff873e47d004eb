test_that("the sampler says that it runs, keeps given values, and follows the seed", {
  run <- function(threads) {
    withr::local_options(avnode.threads = threads)
    set.seed(1)
    expect_message(class = "avnode_message_sampler", fit <- av_fit(
      posterior_fit()$data[1:300, ], 6,
      effort = 0.2, cn_refractory = 250, bounds = list(r_min_sp = c(240, 240))
    ))
    fit
  }
  fit <- run(1)
  expect_identical(fit, run(2))
  expect_identical(c(coef(fit)[["r_min_sp"]], fit$cn_refractory, fit$afr), c(240, 250, 6))
  truth <- simulated_summaries(t(av_params()), 6, 250)
  expect_equal(fit$pathways[["refractory_node"]], truth$refractory_node, tolerance = 0.1)
  expect_output(print(summary(fit)), "from the sampler")
})
