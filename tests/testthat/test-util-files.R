awkward_table <- function() {
  name <- c("\u00c5sa", "=1+1", "say \"hi\", twice")
  data.frame(name, "=cmd()" = c(1.5, -2e-7, NA), ok = c(TRUE, FALSE, NA), check.names = FALSE)
}

csv_bytes <- function(table) {
  dir <- withr::local_tempdir()
  write_csv_tables(list(a = table), dir)
  readBin(file.path(dir, "a.csv"), "raw", 1e4)
}

test_that("a CSV file is marked as UTF-8 where that matters, and holds no formula", {
  bytes <- csv_bytes(awkward_table())
  expect_identical(bytes[1:3], as.raw(c(0xef, 0xbb, 0xbf)))
  expected <- c(
    '"name","\'=cmd()","ok"', '"\u00c5sa",1.5,TRUE', '"\'=1+1",-2e-07,FALSE',
    '"say ""hi"", twice",,'
  )
  expect_identical(bytes[bytes != 13][-(1:3)], charToRaw(paste0(expected, "\n", collapse = "")))
  expect_identical(rawToChar(csv_bytes(awkward_table()[-1, ])[1:6]), '"name"')
  expect_identical(trimws(rawToChar(csv_bytes(data.frame(a = numeric())))), '"a"')
})

test_that("the locale and the decimal mark change no byte", {
  usual <- csv_bytes(awkward_table())
  withr::local_options(OutDec = ",", scipen = 20)
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(csv_bytes(awkward_table()), usual)
  expect_identical(settings_table(list(afr = 6.5))$value, "6.5")
})

test_that("a workbook keeps numbers as numbers and text as text", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  path <- withr::local_tempfile(fileext = ".xlsx")
  withr::with_options(list(OutDec = ","), write_workbook(list(a = awkward_table()), path))
  expect_equal(as.data.frame(readxl::read_excel(path)), awkward_table())
  sheet <- utils::unzip(path, "xl/worksheets/sheet1.xml", exdir = withr::local_tempdir())
  expect_false(any(grepl("<f>", readLines(sheet, warn = FALSE), fixed = TRUE)))
})

test_that("weights are read and unpacked once", {
  rm(list = intersect("beats", names(weights_in_use)), envir = weights_in_use)
  stored <- readRDS(system.file("weights", "beats.rds", package = "avnode"))
  expect_identical(trained_weights("beats"), stored)
  expect_identical(trained_weights("beats", \(x) stop("Unpacked again.")), stored)
})
