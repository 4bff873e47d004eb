released <- function(name, format = "format-1") readRDS(shared_path("released", format, name))

stored_again <- function(result) {
  path <- withr::local_tempfile(fileext = ".rds")
  write_track(result, path)
  readRDS(path)
}

test_that("a written track is small, and all but its quantiles and draws comes back exactly", {
  track <- posterior_track()
  stored <- stored_again(track)
  rounded <- c("quantiles", "draws")
  expect_lt(length(serialize(stored[rounded], NULL)), 2.5 * sum(lengths(track[rounded])))
  exact <- setdiff(names(track), rounded)
  expect_identical(stored[exact], track[exact])
  expect_identical(summary(stored), summary(track))
  expect_identical(as.data.frame(stored), as.data.frame(track))
  expect_identical(summary_row(stored, stored$data, "a"), summary_row(track, track$data, "a"))
  expect_identical(
    as.list(confint(stored, level = 0.9)[-(1:2)]),
    as.list(window_limits(track$quantiles, quantities_with_limits(track)))
  )
  expect_identical(stored_again(stored), stored)
  for (other in list(posterior_fit(), example_track())) {
    expect_identical(stored_again(other), other)
  }
})

test_that("a written track's other limits and its predictions move by far less than their noise", {
  track <- posterior_track()
  stored <- stored_again(track)
  limits <- function(x, level) as.matrix(confint(x, level = level)[-(1:2)])
  shown <- colMeans(limits(track, 0.9))
  width <- rep(shown[c(FALSE, TRUE)] - shown[c(TRUE, FALSE)], each = 2)
  for (level in c(0.01, 0.5, 0.8, 0.95, 0.99)) {
    moved <- apply(abs(limits(stored, level) - limits(track, level)), 2, max)
    # The atrial rate was given: it has no width, and must not move.
    expect_true(all(moved <= width / 200))
    expect_lt(stats::median(moved / width, na.rm = TRUE), 0.001)
  }
  fresh <- predict(track, av_tone(1.2))
  again <- predict(stored, av_tone(1.2))
  expect_lt(max(abs(again$heart_rate - fresh$heart_rate) / (fresh$upper - fresh$lower)), 0.15)
  short <- function(x) {
    x[c("trends", "windows", "fitting")] <- lapply(x[c("trends", "windows", "fitting")], head, 1)
    withr::with_seed(1, av_uncertainty(x))
  }
  expect_identical(short(stored), short(track))
})

test_that("packed numbers of any size come back within half a step, and within their range", {
  withr::local_seed(1)
  for (i in 1:50) {
    n_each <- sample(c(1, 2, 32, 45), 1)
    n_windows <- sample(c(1, 3, 120), 1)
    level <- rep(stats::rcauchy(n_windows), each = n_each)
    x <- 10^stats::runif(1, -6, 6) * pmax(level + stats::rcauchy(n_each * n_windows), 0)
    packed <- pack_numbers(x, n_windows)
    back <- unpack_numbers(packed)
    expect_lte(max(abs(back - x)), if (is.list(packed)) packed$step / 2 else 0)
    expect_true(all(back >= min(x) & back <= max(x)) && all(back[x == 0] == 0))
  }
  expect_identical(unpack_numbers(pack_numbers(c(1, 2, NA, 4), 2)), c(1, 2, NA, 4))
})

test_that("everything that a release stored opens and prints", {
  files <- dir(shared_path("released"), "[.]rds$", recursive = TRUE, full.names = TRUE)
  # A cohort's checkpoints are opened by the tests of resuming.
  files <- files[!grepl("(seed|-result)[.]rds$", files)]
  expect_gte(length(files), 47)
  for (file in files) {
    stored <- readRDS(file)
    for (object in if (is.object(stored)) list(stored) else stored) {
      expect_output(print(object), "[a-z]")
    }
  }
})

test_that("a stored track gains the measures of its own beats, and a poor one loses its grades", {
  old <- released("track-posterior.rds", "format-2")
  rows <- old$windows$first[2]:old$windows$last[2]
  rr <- old$data$rr[rows][old$data$valid[rows]]
  expect_equal(as.data.frame(old)$sdnn[2], stats::sd(rr))
  expect_identical(summary(old)$evidence, old$evidence)
  old$trends$misfit <- old$trends$misfit + 2
  expect_identical(unique(summary(old)$evidence$grade), "poor fit")
})

test_that("stored fits and tracks keep every value, gain refractory_node, and serve every method", {
  files <- dir(shared_path("released"), "^(fit|track)-", recursive = TRUE, full.names = TRUE)
  expect_gte(length(files), 14)
  for (file in files) {
    old <- readRDS(file)
    table <- as.data.frame(old)
    stored <- old[["trends"]] %||% data.frame(t(old$params), t(old$pathways), misfit = old$misfit)
    expect_identical(table[names(stored)], stored)
    expect_equal(
      table$refractory_node, pmax(table$refractory_sp, table$cn_refractory), tolerance = 0.03
    )
    expect_output(print(summary(old)), "Rate-limiting")
    expect_identical(nrow(simulate(old, n_beats = 10)), 10L)
    expect_true(all(predict(old, av_tone(1.2))$change < 0))
    if (has_posterior(old)) expect_true(all(is.finite(unlist(confint(old, "refractory_node")))))
  }
  expect_warning(
    change <- compare_fits(released("fit-posterior.rds"), posterior_fit()),
    class = "avnode_warning_estimator"
  )
  expect_legible(plot(change))
})

test_that("a stored fit or track learns whether its fit could be checked", {
  short <- released("fit-short.rds", "format-3")
  expect_lt(count_pairs(short$data), min_histogram_pairs)
  expect_output(print(short), "NOT CHECKED")
  expect_false("measured" %in% summary(short)$evidence$grade)
  expect_true(all(as.data.frame(released("track-posterior.rds", "format-3"))$checked))
})

test_that("a result from a later format is refused, not misread", {
  later <- utils::modifyList(posterior_fit(), list(format_version = format_version + 1L))
  expect_error(summary(later), class = "avnode_error_format")
})
