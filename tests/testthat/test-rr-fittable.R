test_that("series without AF are refused, and the check can be overridden", {
  sinus <- suppressMessages(read_rr(shared_path("data", "rr-exports", "rest_rri.txt")))
  annotated <- read_rr(shared_path("data", "ltafdb", "05.atr"))
  expect_error(av_fit(sinus, 6), "too regular", class = "avnode_error_no_af")
  expect_error(av_track(annotated, 6), "no episode lasts 30 s", class = "avnode_error_no_af")
  expect_s3_class(av_fit(sinus, 6, "ga", check_rhythm = FALSE), "av_fit")
  freed <- fittable_series(annotated, check_rhythm = FALSE)
  expect_identical(freed$valid, !annotated$reason %in% "ectopic")
})

test_that("AF passes the rhythm check without its annotations, and bigeminy does not", {
  set.seed(1)
  expect_error(av_fit(rep(c(500, 1000), 300) + stats::rnorm(600, 0, 10), 6), "too regular")
  rr <- read_rr(shared_path("data", "ltafdb", "68.atr"))$rr[1:5000]
  expect_silent(fittable_series(rr, check_rhythm = TRUE))
})

test_that("too few beats are refused with that reason", {
  expect_error(av_fit(c(700, 800, 650), 6), "too few beats", class = "avnode_error_too_short")
  expect_error(av_track(av_example_day(0.1), 6), "too few beats", class = "avnode_error_too_short")
})

test_that("a fit sees only the AF of an unlabelled series, unless told otherwise", {
  rr <- paroxysm_rr()
  expect_message(x <- fittable_series(rr, TRUE), "outside AF", class = "avnode_message_rhythm")
  expect_identical(x$valid, rr_af(rr))
  expect_identical(summary(x)$excluded$reason, "not AF")
  expect_identical(expect_silent(fittable_series(x, TRUE)), x)
  expect_true(all(expect_silent(fittable_series(rr, FALSE))$valid))
  expect_true(all(fittable_series(x, FALSE)$valid))
  expect_true(all(fittable_series(rr_series(rr, af = rep(TRUE, 1700)), TRUE)$valid))
})

test_that("a little AF in a long recording is fitted, with a warning", {
  set.seed(1)
  rr <- c(sinus_rr(5000), af_rr(400))
  expect_warning(fittable_series(rr, TRUE), "Confirm it", class = "avnode_warning_rhythm")
})

test_that("a refusal for too few beats says itself why intervals were left out", {
  x <- rr_series(paroxysm_rr()[601:1100], normal = rep(c(TRUE, FALSE), c(40, 460)))
  expect_error(fittable_series(x, TRUE), "460 \\(ectopic\\)", class = "avnode_error_too_short")
  expect_error(
    fittable_series(paroxysm_rr(), TRUE, min_intervals = 1000), "\\(not AF\\)",
    class = "avnode_error_too_short"
  )
})

test_that("a refusal says how much longer the recording must be, and that much is enough", {
  steady <- function(n) rr_series(rep(800, n), af = rep(TRUE, n))
  error <- expect_error(fittable_series(steady(26), TRUE), "21 s longer")
  expect_equal(error[c("n_pairs", "pairs_needed", "seconds_needed")], list(
    n_pairs = 25, pairs_needed = 50, seconds_needed = 21
  ))
  expect_silent(fittable_series(steady(26 + floor(21 / 0.8)), TRUE))
  expect_identical(expect_error(fittable_series(700, TRUE))$seconds_needed, NA_real_)
  expect_error(fittable_series(steady(150), TRUE, min_pairs = 200), "needs 200 pairs")
})

test_that("AF of under 30 s is not fitted, labelled or not, unless the check is overridden", {
  af <- rep(c(FALSE, TRUE, FALSE, TRUE, FALSE), c(50, 59, 50, 60, 50))
  given <- rr_series(ifelse(af, 500, 1000), af = af)
  expect_message(x <- fittable_series(given, TRUE), "59 RR intervals in runs of AF .* under 30")
  expect_identical(which(x$valid), 160:219)
  expect_identical(which(x$reason == "short episode"), 51:109)
  expect_identical(expect_silent(fittable_series(x, TRUE)), x)
  expect_true(all(fittable_series(x, FALSE)$valid))
  expect_error(fittable_series(given[1:150, ], TRUE), "30 s", class = "avnode_error_no_af")

  set.seed(1)
  brief <- af_only(rr_series(c(sinus_rr(200), 0.5 * af_rr(65), sinus_rr(200))))
  expect_false(any(brief$valid))
  expect_gt(sum(brief$reason == "short episode"), 35)
})

test_that("a short recording that is AF throughout is one episode, and is fitted", {
  x <- rr_series(rep(c(350, 450), 30), af = rep(TRUE, 60))
  expect_true(all(expect_silent(fittable_series(x, TRUE))$valid))
  expect_equal(summary(x)$episodes$seconds, 24)
})

test_that("the no-AF error takes its text as it is", {
  expect_error(abort_no_af("Not {AF}.", "tilt_data"), "Not \\{AF\\}.*in `tilt_data\\(\\)`")
})
