test_that("users' text stays text wherever it stands", {
  dir <- withr::local_tempdir()
  text <- "<b>\"&`r 1` 50%s {x} \u00d6"
  blocks <- html_section(
    text, html_opening(html_list(text), NULL, text, NULL, text),
    html_fold(text, html_table(text, stats::setNames(list(text, "a\xff"), c(text, "x"))))
  )
  write_report(text, blocks, dir)
  page <- read_report(dir)
  expect_true(validUTF8(page))
  expect_false(grepl("<b>", page, fixed = TRUE))
  expect_match(page, "<title>&lt;b&gt;\"&amp;`r 1` 50%s {x} \u00d6</title>", fixed = TRUE)
  expect_match(page, "data-label=\"&lt;b&gt;&quot;&amp;", fixed = TRUE)
})

test_that("a picture is in the page and beside it, whatever the folder's name", {
  dir <- file.path(withr::local_tempdir(), "100%s")
  dir.create(dir)
  figure <- html_figure(ggplot2::ggplot(), "empty", "Nothing \u00d6", dir, height = 1)
  write_report('<img src="absent.png">', figure, dir)
  page <- paste(readLines(file.path(dir, "report.html"), encoding = "UTF-8"), collapse = "\n")
  expect_match(page, '" alt="Nothing \u00d6"/>', fixed = TRUE)
  embedded <- sub('.*<img src="data:image/png;base64,([^"]*)".*', "\\1", page)
  expect_identical(
    base64enc::base64decode(embedded), readBin(file.path(dir, "empty.png"), "raw", 1e6)
  )
})

test_that("a table leaves out absent columns and missing values, and is absent without rows", {
  table <- html_table("T", list(A = 1:2, B = NULL, C = factor(c(NA, "x"))))
  expect_identical(trimws(report_text(table)), "T A|C|1||2|x|")
  expect_null(html_table("T", list(A = character())))
})
