# Writes a MATLAB file of version 7 from the format's description. A list is a struct.
matlab_file <- function(..., pack = TRUE, env = parent.frame()) {
  skip_if_not_installed("R.matlab")
  integers <- function(x) writeBin(as.integer(x), raw(), endian = "little")
  element <- function(type, bytes) {
    c(integers(c(type, length(bytes))), bytes, raw(-length(bytes) %% 8))
  }
  array <- function(x, name = "") {
    if (is.list(x)) {
      fields <- unlist(lapply(names(x), \(field) charToRaw(field)[1:32]))
      parts <- list(2, c(1, 1), element(5, integers(32)), element(1, fields), lapply(x, array))
    } else if (is.character(x)) {
      parts <- list(4, c(length(x), nchar(x[1])), element(16, charToRaw(paste(x, collapse = ""))))
    } else {
      values <- writeBin(as.double(x), raw(), endian = "little")
      parts <- list(6, dim(x) %||% c(1, length(x)), element(9, values))
    }
    element(14, c(
      element(6, integers(c(parts[[1]], 0))), element(5, integers(parts[[2]])),
      element(1, charToRaw(name)), unlist(parts[-(1:2)], use.names = FALSE)
    ))
  }
  arrays <- Map(array, list(...), ...names())
  if (pack) arrays <- lapply(lapply(arrays, memCompress), \(x) c(integers(c(15, length(x))), x))
  header <- c(charToRaw(sprintf("%-124s", "MATLAB 5.0 MAT-file")), as.raw(0:1), charToRaw("IM"))
  path <- withr::local_tempfile(fileext = ".mat", .local_envir = env)
  writeBin(c(header, unlist(arrays)), path)
  path
}

test_that("RR intervals are read from a row, a column, a matrix or a struct", {
  rr <- long_rr()
  time <- cumsum(rr) / 1000
  files <- list(
    matlab_file(rr = rr), matlab_file(x = cbind(rr / 1000), pack = FALSE),
    matlab_file(data = rbind(time, rr)), matlab_file(t = time, RR = rr, bins = 1:9, age = 71),
    matlab_file(patient = list(name = "A", rr = rr)),
    matlab_file(R_peaks = c(0, 2 * cumsum(rr)), fs = 2000),
    matlab_file(rr = 2 * rr, Fs = 2000, unit = "samples")
  )
  for (path in files) expect_equal(quiet_recording(path)$rr, rr)
  expect_message(expect_message(read_rr(files[[4]]), "not.*bins"), "RR")
})

test_that("labels, missing values and the start are used", {
  rr <- replace(table_rr(), 9, NaN)
  label <- replace(rep("N", 60), 4, "V")
  x <- quiet_recording(matlab_file(rr = rr, label = label, start = "21:30"))
  expect_identical(as.character(x$reason[!x$valid]), c("ectopic", "ectopic", "missing"))
  expect_identical(attr(x, "start")$hour, 21.5)
})

test_that("of several variables the user names one", {
  rr <- long_rr()
  path <- matlab_file(
    before = list(rr = rr[1:100]), after = list(rr = rr[101:200]), m = cbind(rr, rev(rr))
  )
  expect_error(read_recording(path), "before.rr.*after.rr", class = "avnode_error_column")
  expect_error(read_rr(path, column = "rr"), "several", class = "avnode_error_column")
  expect_error(read_rr(path, column = "nn"), "no variable", class = "avnode_error_column")
  expect_identical(quiet_recording(path, column = "after.rr")$rr, rr[101:200])
  expect_identical(quiet_recording(path, sheet = "before")$rr, rr[1:100])
  expect_identical(quiet_recording(path, column = "m 2")$rr, rev(rr))
  expect_error(quiet_recording(path, column = "m"), "which column", class = "avnode_error_column")
})

test_that("an ECG is read with its rate, and the beats beside it when asked", {
  lead <- table_lead()
  path <- matlab_file(ecg = rbind(lead, -lead), fs = 200, rr = long_rr())
  for (leads in list(NULL, "ecg")) {
    ecg <- suppressMessages(if (is.null(leads)) read_recording(path) else read_ecg(path, leads))
    expect_equal(c(ecg$rate_hz, as.matrix(ecg)), c(200, lead, -lead))
  }
  expect_identical(suppressMessages(read_rr(path))$rr, long_rr())
  timed <- quiet_recording(matlab_file(t = seq_along(lead) / 200, x = replace(lead, 5, NaN)))
  expect_equal(c(timed$rate_hz, as.matrix(timed)), c(200, replace(lead, 5, NA)))
  expect_error(read_recording(matlab_file(val = lead)), "rate_hz", class = "avnode_error")
})

test_that("version 7.3, a file without numbers and one that is cut off or huge are refused", {
  path <- local_path("a.mat")
  writeBin(c(charToRaw("MATLAB 7.3 MAT-file"), raw(600)), path)
  expect_error(read_recording(path), "7.3.*-v7", class = "avnode_error_unsupported")
  expect_error(read_rr(matlab_file(name = "A")), "no vector", class = "avnode_error_column")
  bytes <- readBin(matlab_file(rr = long_rr(), pack = FALSE), "raw", 1e4)
  writeBin(utils::head(bytes, -80), path)
  expect_error(read_rr(path), class = "avnode_error_truncated")
  for (size_byte in c(160, 164)) {
    writeBin(replace(bytes, size_byte, as.raw(100)), path)
    expect_error(read_rr(path), "damaged", class = "avnode_error_format")
  }
  huge <- memCompress(writeBin(c(14L, 2000000000L, 1:9), raw(), endian = "little"))
  writeBin(c(bytes[1:128], writeBin(c(15L, length(huge)), raw(), endian = "little"), huge), path)
  expect_error(read_rr(path), class = "avnode_error_too_large")
})

test_that("version 4 is read", {
  skip_if_not_installed("R.matlab")
  path <- local_path("a.mat")
  top <- writeBin(c(30L, 1L, 60L, 0L, 3L), raw(), endian = "little")
  values <- writeBin(as.integer(table_rr()), raw(), size = 2, endian = "little")
  writeBin(c(top, charToRaw("rr"), raw(1), values), path)
  expect_identical(quiet_recording(path)$rr, table_rr())
})

test_that("damage to a packed variable is refused, and never changes the RR intervals", {
  path <- matlab_file(rr = table_rr())
  bytes <- readBin(path, "raw", 1e4)
  for (i in seq(139, length(bytes), by = 9)) {
    writeBin(replace(bytes, i, !bytes[i]), path)
    rr <- tryCatch(quiet_recording(path)$rr, avnode_error = function(error) table_rr())
    expect_identical(rr, table_rr())
  }
})
