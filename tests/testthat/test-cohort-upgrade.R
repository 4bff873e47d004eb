test_that("a cohort of format 1 prints, summarises and plots, with its own estimates", {
  stored <- readRDS(released_cohort("cohort", "cohort.rds"))
  expect_output(print(stored), "refractory_node")
  expect_output(print(stored$cosinor), "Karlsson")
  expect_output(print(stored$comparison), "refractory_fp")
  expect_s3_class(plot(stored$cosinor), "ggplot")

  cohort <- upgrade_cohort(stored)
  expect_match(summary(cohort)$trust, "version 0.1.0", all = FALSE)
  expect_s3_class(plot(cohort, "curves"), "ggplot")
  expect_identical(cohort$trends[names(stored$trends)], stored$trends)
  expect_equal(cohort$means[names(stored$means)], stored$means)
  with(cohort$trends, expect_identical(refractory_node, pmax(refractory_sp, cn_refractory)))
  parameters <- c("refractory_node", "r_min_sp")
  fit <- cosinor_mixed(stored$trends, parameters = parameters, weighted = TRUE)
  expect_false(anyNA(fit$fixed$p))
})

test_that("a cohort of format 2 keeps its estimates, and claims nothing that it cannot confirm", {
  stored <- readRDS(shared_path("released", "format-2", "cohort", "cohort.rds"))
  cohort <- upgrade_cohort(stored)
  expect_identical(cohort$trends[names(stored$trends)], stored$trends)
  expect_equal(cohort$means[names(stored$means)], stored$means)
  expect_true(all(names(stored) %in% names(cohort)))
  numbers <- c("parameter", "estimate", "lower", "upper", "p")
  tested <- stored$effects$parameter != "afr"
  expect_equal(cohort$effects[tested, numbers], stored$effects[tested, numbers])
  expect_equal(cohort$fixed_effects[numbers], stored$fixed_effects[numbers])
  expect_false("found" %in% node_row(cohort$effects)$verdict)
  expect_output(print(cohort), "refractory_node")
  expect_output(print(summary(cohort)), "stored without the shortest RR")
  expect_output(print(stored$cosinor), "mesor")
  expect_output(print(stored$comparison), "refractory_fp")
  expect_s3_class(plot(cohort, "effects"), "ggplot")
})

test_that("a cohort of format 3 keeps every table and number, and prints and plots", {
  stored <- readRDS(shared_path("released", "format-3", "cohort", "cohort.rds"))
  cohort <- upgrade_cohort(stored)
  expect_true(all(names(stored) %in% names(cohort)))
  for (name in setdiff(names(Filter(is.data.frame, stored)), "units")) {
    # One rate for all recordings is not measured, so no patient is compared on it.
    corrected <- c("afr_measured", if (name == "effects") "n_patients")
    columns <- setdiff(names(stored[[name]]), corrected)
    expect_equal(cohort[[name]][columns], stored[[name]][columns], ignore_attr = TRUE, label = name)
  }
  expect_identical(cohort$sources, stored$sources)
  expect_output(print(stored), "in 3 against 3 patients")
  expect_output(print(summary(cohort)), "stored by version 0.3.0")
  for (type in rownames(cohort_plots)) expect_s3_class(plot(cohort, type), "ggplot")
})
