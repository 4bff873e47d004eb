test_that("every separator and decimal mark gives the clean file's series", {
  rr <- table_rr()
  for (separator in c(",", ", ", ";", "\t", " ", "|")) {
    for (mark in c(".", if (!grepl(",", separator)) ",")) {
      rows <- paste(cumsum(rr) / 1000, rr / 1000, sep = separator)
      rows <- gsub(".", mark, rows, fixed = TRUE)
      expect_equal(quiet_read(rows), rr_series(rr))
      expect_equal(quiet_read(c(paste("TIME (s)", "Rr (s)", sep = separator), rows)), rr_series(rr))
    }
  }
})

test_that("one column with decimal commas is told from two columns", {
  rr <- table_rr()
  comma <- function(x) sub(".", ",", sprintf("%.3f", x), fixed = TRUE)
  files <- list(
    comma(rr / 1000), c("RR", comma(rr / 1000)), comma(rr), comma(c(0, cumsum(rr)) / 1000),
    paste0(seq_along(rr), ",", rr), paste0(cumsum(rr), ",", rr), c("a,rr", paste0("0,", rr))
  )
  for (lines in files) expect_equal(quiet_read(lines)$rr, rr)
})

test_that("quoted cells keep their separators and line breaks", {
  path <- text_file(c("patient,file,note", "007,\"a, b.txt\",\"two", "lines\"", "008,c.txt,"))
  table <- read_table(path, header = "patient")
  expect_identical(table$file, c("a, b.txt", "c.txt"))
  expect_identical(attr(table, "lines"), c(2L, 4L))
})
