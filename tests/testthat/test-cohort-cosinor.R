test_that("planted effects come back, with a recording missing and a parameter in antiphase", {
  set.seed(1)
  fit <- cosinor_mixed(planted_trends()[-(1:24), ])
  truth <- c(300, 40, 50, -15, 300, 0, 50, 0)
  expect_true(all(abs(fit$fixed$estimate - truth) < fit$fixed$upper - fit$fixed$lower))
  expect_lt(max(abs(fit$fixed$estimate - truth)[c(FALSE, TRUE)]), 5)
  expect_equal(fit$fits$rmse * fit$fits$range, c(8, 8), tolerance = 0.1)
  expect_s3_class(plot(fit), "ggplot")
})

test_that("one treatment works, and a parameter that cannot be fitted is reported", {
  set.seed(1)
  trends <- planted_trends(6)
  fit <- cosinor_mixed(cbind(trends, flat = 1)[trends$treatment == "drug", ])
  expect_identical(fit$fixed$term, rep(c("mesor", "amplitude"), 3))
  expect_identical(fit$fits$status == "failed", c(FALSE, FALSE, TRUE))
  expect_error(cosinor_mixed(trends, "placebo"), class = "avnode_error_argument")
})

test_that("weights keep uncertain windows from moving the estimate", {
  set.seed(1)
  trends <- planted_trends(8)[1:4]
  wild <- trends$hour %% 4 == 0
  trends$a_uncertainty <- ifelse(wild, 100, 1)
  mesor <- function(...) cosinor_mixed(...)$fixed$estimate[1]
  clean <- mesor(trends)
  trends$a <- trends$a + 100 * wild
  expect_equal(c(mesor(trends), mesor(trends, weighted = TRUE)) - clean, c(25, 0), tolerance = 0.1)
})

test_that("a posterior's intervals serve as weights, and a table without any says so", {
  set.seed(1)
  trends <- planted_trends(4)
  expect_error(cosinor_mixed(trends, weighted = TRUE), "uncertainty = TRUE")
  width <- stats::rexp(nrow(trends))
  fixed <- function(...) cosinor_mixed(cbind(trends, ...), weighted = TRUE)$fixed
  by_interval <- fixed(a_lower = 0, a_upper = width)
  expect_equal(by_interval, fixed(a_uncertainty = width))
  expect_equal(by_interval$estimate[5:8], cosinor_mixed(trends)$fixed$estimate[5:8])
})

test_that("a contrast between two drugs is their effect with one as the baseline", {
  set.seed(1)
  trends <- noisy_trends(6, c(baseline = 50, x = 20, y = 40), spread = 10)[-(1:48), ]
  fit <- cosinor_mixed(trends)
  against_x <- cosinor_mixed(trends, "x")$fixed
  columns <- c("estimate", "lower", "upper", "p")
  expect_equal(
    fit$contrasts[columns], against_x[against_x$treatment == "y", columns],
    ignore_attr = TRUE, tolerance = 1e-4
  )
  expect_equal(fit$fixed$p_adjusted[-c(1, 4)], stats::p.adjust(fit$fixed$p[-c(1, 4)], "BH"))
  expect_s4_class(fit$models$a$mesor, "lmerMod")
  expect_equal(fit$random$estimate[1:6], lme4::ranef(fit$models$a$mesor)$patient[[1]])
  first <- trends[1:48, ]
  own <- stats::lm(a ~ cos(pi * hour / 12) + sin(pi * hour / 12), first)
  expect_equal(fit$recordings$rmse[1], sqrt(mean(stats::residuals(own)^2)))
})

test_that("a cosinor and a summary print each row on one line, and say whose a caveat is", {
  set.seed(1)
  cohort <- made_up_cohort(crossover_sheet(n = 3), change = function(result, row) {
    c(result, list(evidence = data.frame(quantity = "refractory_sp", grade = "assumed")))
  })
  printed <- utils::capture.output(print(cohort$cosinor))
  expect_match(printed[match("refractory_sp [assumed]", printed) + 2], "^  mesor +drug .* tell$")
  expect_match(printed, "^refractory_sp: Most of these recordings do not", all = FALSE)
  printed <- c(printed[-1], utils::capture.output(print(summary(cohort))))
  expect_match(printed, "^  drug +\\d+ ms .* cannot tell$", all = FALSE)
  expect_lte(max(nchar(printed)), 80)
})
