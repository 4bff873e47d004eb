# The messages of the failures that `code` raises, and of the warnings that R 4.5 gives in their
# place, which tools/test counts as failures too.
partial_matches <- function(code) {
  messages <- character()
  note <- function(restart) {
    function(condition) {
      messages <<- c(messages, conditionMessage(condition))
      invokeRestart(restart)
    }
  }
  withCallingHandlers(
    code,
    expectation_failure = note("continue_test"), partialMatchWarning = note("muffleWarning")
  )
  messages
}

test_that("a partial match in our code fails the test, whoever evaluates or catches it", {
  skip_on_cran()
  x <- structure(list(interval = 1), clock_hz = 128)
  expect_match(partial_matches(suppressWarnings(sum(x$inter))), "'inter' to 'interval'")
  expect_match(partial_matches(try(attr(x, "clock"))), "'clock' to 'clock_hz'")
  expect_match(partial_matches(seq(1, 2, length = 3)), "'length' to 'length.out'")
  forward <- function() do.call(av_tone, list(refr = 1))
  expect_match(partial_matches(forward()), "'refr' to 'refractory'")
})

test_that("another package's partial match is dropped, and other warnings pass", {
  skip_on_cran()
  foreign <- eval(str2lang(paste0("function(y) y$", "val")), asNamespace("stats"))
  expect_silent(expect_identical(foreign(list(value = 1)), 1))
  expect_warning(as.integer("one"), "coercion")
})
