test_that("a format that is not read is named, with what to export", {
  xml <- function(root) charToRaw(paste0("<?xml version=\"1.0\"?>\n<", root, ">\n<a>12</a>\n"))
  files <- list(
    DICOM = c(raw(128), charToRaw("DICM")), SCP = c(raw(16), charToRaw("SCPECG")),
    MUSE = xml("RestingECG"), Philips = xml("restingecgdata xmlns=\"a\""),
    Philips = iconv(list(xml("restingecgdata")), "UTF-8", "UTF-16", toRaw = TRUE)[[1]],
    HL7 = xml("AnnotatedECG xmlns=\"urn:hl7-org:v3\""), XML = xml("other"),
    AliveCor = c(charToRaw("ALIVE"), raw(3)), FIT = c(as.raw(c(14, 16)), raw(6), charToRaw(".FIT")),
    BIOPAC = as.raw(c(0, 0, 45, 0, 0, 0, 7)), JSON = charToRaw("{\"rr\": [800, 790]}")
  )
  for (i in seq_along(files)) {
    path <- local_path(if (names(files)[i] == "BIOPAC") "a.acq" else "recording")
    writeBin(files[[i]], path)
    for (read in list(read_rr, read_ecg, read_recording)) {
      expect_error(read(path), paste0(names(files)[i], ".*(Export|save)"),
        class = "avnode_error_unsupported"
      )
    }
  }
})

test_that("a cut-off Holter file is read as far as it is whole, when asked", {
  digital <- random_digital()
  record <- write_wfdb(digital, local_path("a"))
  files <- list(
    c(record, wfdb_sibling(record, "dat")), rep(write_edf(digital, local_path("a.edf")), 2),
    rep(write_ishne(digital, local_path("a.ecg")), 2)
  )
  for (file in files) {
    writeBin(utils::head(readBin(file[2], "raw", 1e4), -101), file[2])
    expect_error(read_ecg(file[1]), "partial = TRUE", class = "avnode_error_truncated")
    expect_warning(ecg <- read_ecg(file[1], partial = TRUE), class = "avnode_warning_truncated")
    n <- if (endsWith(file[1], "edf")) 400 else 574
    expect_equal(unname(as.matrix(ecg)), digital[1:n, ] / 1000)
  }
  path <- write_annotations(1:9 * 140, 1)
  writeBin(readBin(path, "raw", 13), path)
  expect_error(read_rr(path), "partial = TRUE")
  expect_warning(x <- read_rr(path, partial = TRUE), class = "avnode_warning_truncated")
  expect_equal(x$rr, rep(700, 4))
})
