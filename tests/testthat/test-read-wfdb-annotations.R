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
