test_that("encodings, byte-order marks and line ends give the same lines", {
  lines <- c("Kr\u00f8ll \u00e9", "700", "812")
  path <- withr::local_tempfile()
  for (encoding in c("UTF-8", "latin1", "UTF-16LE", "UTF-16BE")) {
    for (mark in c("", if (encoding != "latin1") "\ufeff")) {
      for (end in c("\n", "\r\n", "\r")) {
        text <- paste0(mark, paste0(lines, end, collapse = ""))
        writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], path)
        expect_true(is_text_file(path))
        expect_identical(suppressMessages(read_text_lines(path)), lines)
      }
    }
  }
})

test_that("a file past the limit is refused", {
  expect_error(check_file_size(text_file("700"), 2), "limit", class = "avnode_error_too_large")
})

test_that("zero bytes after the text are padding, and those within it are refused by their line", {
  path <- local_path("a.csv")
  text <- charToRaw(paste0(c("rr", table_rr()), "\n", collapse = ""))
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
    for (n in c(1, 300, 2e6)) {
      writeBin(c(iconv(list(text), "UTF-8", encoding, toRaw = TRUE)[[1]], raw(n)), path)
      expect_identical(quiet_recording(path)$rr, table_rr())
    }
  }
  writeBin(c(text, raw(512), text), path)
  expect_error(read_rr(path), "line 62", class = "avnode_error_format")
})
