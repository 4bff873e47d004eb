released <- function(name) readRDS(shared_path("released", "format-1", name))

test_that("everything that format 1 stored opens, prints and plots", {
  folder <- shared_path("released", "format-1")
  files <- grep(
    "(seed|result)[.]rds$", dir(folder, "[.]rds$", recursive = TRUE), invert = TRUE, value = TRUE
  )
  expect_gte(length(files), 14)
  objects <- c(lapply(setdiff(files, "tilt.rds"), released), released("tilt.rds"))
  for (object in objects) {
    expect_output(print(object), "[a-z]")
    is_table <- class(object)[1] %in% c("data.frame", "tilt_population")
    if (!is_table) expect_draws(plot(object))
  }
})

test_that("stored fits and tracks keep every value, gain refractory_node, and serve every method", {
  for (name in c("fit-ga", "fit-posterior", "track-ga", "track-posterior")) {
    old <- released(paste0(name, ".rds"))
    table <- as.data.frame(old)
    stored <- old$trends %||% data.frame(t(old$params), t(old$pathways), misfit = old$misfit)
    expect_identical(table[names(stored)], stored)
    expect_equal(
      table$refractory_node, pmax(table$refractory_sp, table$cn_refractory), tolerance = 0.03
    )
    expect_output(print(summary(old)), "Rate-limiting")
    expect_identical(nrow(simulate(old, n_beats = 10)), 10L)
    expect_true(all(predict(old, av_tone(1.2))$change < 0))
    if (has_posterior(old)) expect_true(all(is.finite(unlist(confint(old, "refractory_node")))))
  }
  expect_draws(plot(compare_fits(released("fit-posterior.rds"), posterior_fit())))
})

test_that("a result from a later format is refused, not misread", {
  later <- utils::modifyList(posterior_fit(), list(format_version = format_version + 1L))
  expect_error(summary(later), class = "avnode_error_format")
})
