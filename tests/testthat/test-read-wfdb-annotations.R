test_that("annotations match the reference tools' output", {
  files <- c("ann-1" = "100.atr", "ann-2" = "12726.anI", "ann-3" = "1003.atr")
  for (name in names(files)) {
    lines <- readLines(shared_path("data", "wfdb-formats", "expected", name))
    expected <- utils::read.table(text = sub("\t.*", "", lines), quote = "", comment.char = "")
    got <- read_wfdb_annotations(shared_path("data", "wfdb-formats", files[[name]]))
    expect_equal(got[c("sample", "symbol", "subtype", "channel", "number")], expected[-1],
      ignore_attr = TRUE
    )
    expect_identical(trimws(got$note), trimws(sub("^[^\t]*\t?", "", lines)))
  }
})

test_that("times past 2^31 samples are kept", {
  got <- read_wfdb_annotations(shared_path("data", "wfdb-formats", "huge.qrs"))
  expect_identical(got$sample, 1e10)
})

test_that("ectopy, gaps and other rhythms make intervals invalid", {
  path <- write_annotations(
    sample = c(0, 100, 240, 330, 500, 640, 3000, 3140, 3200, 3290, 3400),
    code = c(28, 1, 1, 5, 1, 1, 1, 1, 28, 1, 1),
    note = c("(AFIB", rep("", 7), "(N", "", "")
  )
  x <- read_rr(path)
  expect_equal(x$rr, c(700, 450, 850, 700, 11800, 700, 750, 550))
  expect_identical(
    as.character(x$reason), c(NA, "ectopic", "ectopic", NA, "gap", NA, "not AF", "not AF")
  )
})

test_that("beats and rhythm in separate files are joined from either name", {
  from_beats <- suppressMessages(read_rr(shared_path("data", "afdb", "04043.qrs")))
  from_rhythm <- suppressMessages(read_rr(shared_path("data", "afdb", "04043.atr")))
  expect_identical(from_beats, from_rhythm)
  rhythm <- read_wfdb_annotations(shared_path("data", "afdb", "04043.atr"))
  af_seconds <- sum(diff(rhythm$sample)[utils::head(rhythm$note, -1) == "(AFIB"]) / 250
  expect_equal(data_seconds(from_beats), af_seconds, tolerance = 0.01)
})

test_that("a missing header is never replaced by a guess", {
  path <- write_annotations(1:5 * 100, 1, header = NULL)
  expect_error(read_rr(path), "clock_hz", class = "avnode_error_header")
  expect_equal(read_rr(path, clock_hz = 125)$rr, rep(800, 4))
})

test_that("a file cut at any byte is reported as truncated", {
  path <- write_annotations(c(0, 100, 5000, 5100), c(28, 1, 1, 1), c("(AFIB", "", "", ""))
  bytes <- readBin(path, "raw", 100)
  for (n in seq_len(length(bytes) - 1)) {
    writeBin(bytes[seq_len(n)], path)
    expect_error(read_wfdb_annotations(path), "truncated", class = "avnode_error_format")
  }
})

test_that("annotations in a file named .ecg are read as such", {
  expect_equal(read_rr(write_annotations(1:5 * 140, 1, extension = "ecg"))$rr, rep(700, 4))
})

test_that("mutated files give a series or a classed error", {
  path <- write_annotations(
    cumsum(c(0, 150, 140, 5000, rep(160, 30))), c(28, rep(1, 33)), c("(AFIB", rep("", 33))
  )
  bytes <- readBin(path, "raw", 1000)
  set.seed(1)
  for (i in 1:200) {
    writeBin(replace(bytes, sample(length(bytes), 3), as.raw(sample(0:255, 3))), path)
    result <- tryCatch(suppressMessages(read_rr(path)), avnode_error = identity)
    expect_s3_class(result, c("rr_series", "avnode_error"))
  }
})

test_that("a note is valid text whatever its bytes, in UTF-8 or in Windows-1252", {
  notes <- c("(N \u00e5", "(N \xe5", paste0("(N ", rawToChar(as.raw(128:255), multiple = TRUE)))
  path <- write_annotations(rep(seq_along(notes), each = 2) * 140, c(28, 1), c(rbind(notes, "")))
  events <- read_wfdb_annotations(path)
  expect_true(all(validUTF8(events$note)))
  expect_identical(events$note[c(1, 3)], rep("(N \u00e5", 2))
  expect_equal(read_rr(path)$rr, rep(700, length(notes) - 1))
})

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
