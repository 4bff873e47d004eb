# Ten beats 700 ms apart, and marks of `code` half-way through the intervals numbered `at`.
marked_reasons <- function(at, code, note = "", subtype = 0, ...) {
  events <- rbind(
    data.frame(sample = 140 * 1:10, code = 1, note = "", subtype = 0),
    data.frame(sample = 140 * at + 70, code, note, subtype)
  )
  events <- events[order(events$sample), ]
  path <- write_annotations(events$sample, events$code, events$note, subtype = events$subtype, ...)
  as.character(read_rr(path)$reason)
}

test_that("a rhythm is matched by its prefix, and ends at a bracket", {
  for (note in c("(AFIB", "(AFIB ", "(AFIB/AFL", "(AFIB2", "(AF")) {
    expect_identical(which(is.na(marked_reasons(c(0, 5), 28, c(note, ")")))), 1:4)
  }
  expect_identical(which(is.na(marked_reasons(c(0, 5), 22, c("(AFIB", "(N")))), 1:4)
  expect_identical(unique(marked_reasons(0, 28, "(AFL")), "not AF")
})

test_that("a stretch is a gap when no signal can be read", {
  gaps <- function(subtype, ...) which(marked_reasons(3, 14, subtype = subtype, ...) == "gap")
  for (subtype in c(-1, 0x30, 0x33)) expect_identical(gaps(subtype), 3L)
  for (subtype in c(3, 0x11, 0x22)) expect_identical(gaps(subtype), integer())
  expect_identical(gaps(0x11, header = "rec 1 200"), 3L)
})

test_that("ventricular flutter is left out, with or without rhythm labels", {
  expect_identical(which(!is.na(marked_reasons(c(3, 6), 32:33))), 3:6)
  in_af <- marked_reasons(c(0, 3, 6), c(28, 32, 33), c("(AFIB", "", ""))
  expect_identical(which(!is.na(in_af)), 3:6)
})

test_that("a stated time resolution outranks clock_hz, with a warning", {
  notes <- c("## time resolution: 1000", rep("", 4))
  path <- write_annotations(0:4 * 700, c(22, 1, 1, 1, 1), notes)
  expect_warning(x <- read_rr(path, clock_hz = 200), "1000 Hz", class = "avnode_warning_clock")
  expect_equal(x$rr, rep(700, 3))
  expect_silent(read_rr(path, clock_hz = 1000))
})

test_that("the time before the first rhythm label is judged, unless it is only a few beats", {
  rr <- paroxysm_rr()
  sample <- round(cumsum(c(500, rr)) / 5)
  labelled_from <- function(beat, note) {
    path <- write_annotations(
      append(sample, sample[beat] + 10, beat), append(rep(1, length(sample)), 28, beat),
      append(character(length(sample)), note, beat)
    )
    read_rr(path)
  }
  expect_message(x <- labelled_from(1400, "(N"), "unlabelled", class = "avnode_message_rhythm")
  expect_identical(x$af, rep(c(NA, FALSE), c(1399, 301)))
  expect_identical(summary(x)$af_source, "partly annotated")
  expect_equal(summary(x)$af_hours, sum(rr[601:1100]) / 3.6e6, tolerance = 0.03)
  expect_identical(suppressMessages(labelled_from(900, "(AFIB"))$af, rep(c(NA, TRUE), c(900, 800)))
  expect_silent(x <- labelled_from(5, "(AFIB"))
  expect_identical(x$af, rep(c(FALSE, TRUE), c(5, 1695)))
})
