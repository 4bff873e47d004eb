sheet_of <- function(lines, ...) {
  columns <- list(patient = "subject", file = NULL, start = NULL, afr = NULL)
  read_sheet(if (is.character(lines)) text_file(lines) else lines, columns, ...)
}

test_that("headings match whole, in their usual spellings", {
  sheet <- sheet_of(c("Study 1", "Subject;start_of_sleep;afr_lead;FILE", "a;23:00;2;x.txt"))
  expect_named(sheet, c("patient", "file", "start", "afr", "start_of_sleep", "afr_lead"))
  expect_identical(unlist(sheet, use.names = FALSE), c("a", "x.txt", "", "", "23:00", "2"))
  expect_identical(attr(sheet, "where"), "Line 3")
  sheet <- sheet_of(c("patient,Start time (min),afr_hz", "a,5,6.5"))
  expect_identical(c(sheet_times(sheet, "start")$start, sheet$afr), c("5 min", "6.5"))
  expect_identical(sheet_of(c("start_time,start", "1,2"))$start, "2")
  expect_error(sheet_of(c("file,File", "a,b")), "more than one", class = "avnode_error_manifest")
  expect_error(sheet_of(c("patient,files", "a,b"), "file"), "no column file")
  expect_identical(sheet_of(c("file", "day 1, a.txt"))$file, "day 1, a.txt")
  expect_identical(nrow(sheet_of("patient,file")), 0L)
})

test_that("a row with too many cells is refused by its number", {
  expect_error(sheet_of(c("patient,afr", "a,6", "", "b,6,5")), "Line 4 .* 3 cells")
  expect_error(sheet_of(c("patient,afr,note", "b,6,5,")), "Line 2")
  expect_identical(sheet_of(c("patient,afr", "a,6,", 'b,"6,5"'))$afr, c("6", "6,5"))
})

test_that("an assumed encoding is named, and another can be given", {
  lines <- c("patient,file", iconv("\u0141ukasz,a", "UTF-8", "CP1250"))
  expect_message(sheet_of(lines), "Windows-1252")
  expect_identical(expect_silent(sheet_of(lines, encoding = "CP1250"))$patient, "\u0141ukasz")
  expect_error(sheet_of(lines, encoding = "runes"), class = "avnode_error_argument")
})

test_that("text in two Unicode forms is one value, and names one file", {
  forms <- c("\u00c5sa", "A\u030asa")
  sheet <- sheet_of(data.frame(patient = forms, site = forms, afr = 6.5))
  expect_identical(c(sheet$patient, sheet$site), rep(forms[1], 4))
  folder <- withr::local_tempdir()
  file.create(file.path(folder, rawToChar(charToRaw(forms[2]))))
  expect_true(all(file.exists(sheet_paths(forms, folder))))
})

test_that("a sheet's dates are read as a spreadsheet saves them, unless they are ambiguous", {
  starts <- function(...) {
    sheet_times(sheet_of(c("patient;start", paste0("a;", c(...)))), "start")$start
  }
  expected <- c("2024-03-01 08:30", "2024-03-15 9:00", "10:00")
  expect_identical(starts("01.03.2024 08:30", "15.03.2024 9:00", "10:00"), expected)
  expect_identical(starts("3/1/2024 08:30", "3/15/2024 9:00", "10:00"), expected)
  expect_identical(starts("01/03/2024 08:30"), "01/03/2024 08:30")
})

test_that("quoted cells keep their separators and line breaks", {
  sheet <- sheet_of(c("patient,file,note", "007,\"a, b.txt\",\"two", "lines\"", "008,c.txt,"))
  expect_identical(sheet$file, c("a, b.txt", "c.txt"))
  expect_identical(attr(sheet, "where"), c("Line 2", "Line 4"))
})

test_that("a sheet with none of the known headings is still split into its columns", {
  for (separator in c(",", ";", "\t")) {
    path <- text_file(gsub(",", separator, c("period,from,to", "night,1,2")))
    sheet <- read_sheet(path, list(patient = NULL))
    expect_named(sheet, c("patient", "period", "from", "to"))
    expect_identical(sheet$to, "2")
  }
})

test_that("what a file holds beside its table is named", {
  sheet <- sheet_of(c("Study 1", "patient,file,", "a,x.txt,left", "#2,y.txt,"))
  expect_match(attr(sheet, "unused"), "lines 1, 4 of .* a title or a comment")
  expect_identical(sheet[["column 3"]], "left")
  expect_named(sheet_of(c(",file", "1,a", "2,b")), c("patient", "file", "start", "afr"))
})

test_that("a vague heading of ids counts only where there is no better one", {
  for (heading in c("ID", "Participant", "PatientID", "Subject no.", "pat_id", "record_id")) {
    expect_identical(sheet_of(c(paste0(heading, ",file"), "a,x"))$patient, "a")
  }
  sheet <- sheet_of(c("ID,subject,MRN", "1,a,2"))
  expect_identical(c(sheet$patient, sheet$ID, sheet$MRN), c("a", "1", "2"))
})

test_that("a workbook's tab is chosen by its headings, and two that fit are questioned", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  path <- withr::local_tempfile(fileext = ".xlsx")
  own <- data.frame(patient = "a", file = "x")
  openxlsx::write.xlsx(list(notes = data.frame(patient = letters), sheet = own), path)
  columns <- list(patient = NULL, file = NULL)
  expect_identical(read_sheet(path, columns)$file, "x")
  expect_match(attr(read_sheet(path, columns), "unused"), "tab 'notes'")
  openxlsx::write.xlsx(list(P1 = own, P2 = own), path)
  expect_error(read_sheet(path, columns), "P1.*P2", class = "avnode_error_manifest")
})
