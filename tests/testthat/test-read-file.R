# Packs a file in its place, in `n_parts` parts.
packed <- function(path, n_parts = 1) {
  bytes <- readBin(path, "raw", file.size(path))
  for (part in split(bytes, ceiling(seq_along(bytes) * n_parts / length(bytes)))) {
    connection <- gzfile(paste0(path, ".gz"), "ab")
    writeBin(part, connection)
    close(connection)
  }
  file.remove(path)
  paste0(path, ".gz")
}

packed_rr <- function(n_parts = 1, env = parent.frame()) {
  path <- file.path(withr::local_tempdir(.local_envir = env), "day.csv")
  writeLines(c("RR (ms)", long_rr()), path)
  packed(path, n_parts)
}

test_that("a packed table is read under its own name, in one part or in several", {
  for (n_parts in c(1, 3)) {
    expect_message(x <- read_recording(packed_rr(n_parts)), "day.csv.gz")
    expect_identical(x$rr, long_rr())
  }
})

test_that("packed annotations find their header, which belongs to the recording", {
  path <- packed(write_annotations(1:5 * 140, 1, header = "rec 0 100"))
  expect_equal(read_rr(path)$rr, rep(1400, 4))
  header <- packed(file.path(dirname(path), "rec.hea"))
  expect_equal(quiet_recording(header)$rr, rep(1400, 4))
  expect_named(recording_checksums(path), c("rec.atr.gz", "rec.hea.gz"))
})

test_that("packed ECGs give their samples, also after the unpacked copy has gone", {
  digital <- random_digital()
  record <- write_wfdb(digital, local_path("a"))
  packed(wfdb_sibling(record, "dat"))
  files <- c(write_edf(digital, local_path("b.edf")), write_ishne(digital, local_path("c.ecg")))
  for (path in c(record, vapply(files, packed, ""))) {
    ecg <- quiet_recording(path)
    expect_true(file.remove(content_file(ecg$segments[[1]]$channels$file[1])))
    expect_equal(unname(as.matrix(ecg)), digital / 1000)
  }
})

test_that("a packed file that is cut off or damaged is refused, wherever that happens", {
  for (n_parts in 1:2) {
    bytes <- readBin(packed_rr(n_parts), "raw", 1e4)
    n <- length(bytes)
    spoilt <- c(
      lapply(c(3, 11, 100, 200, n - 100, n - 9, n - 4, n - 1), \(kept) bytes[seq_len(kept)]),
      lapply(c(50, 200, n - 50), \(i) replace(bytes, i, !bytes[i]))
    )
    for (damaged in spoilt) {
      path <- local_path("day.csv.gz")
      writeBin(damaged, path)
      expect_error(read_rr(path), "day.csv.gz", class = "avnode_error_truncated")
    }
  }
})

test_that("a packed file gives its bytes, wherever they end in a block", {
  for (n in c(1, block_bytes + c(-10240, -100, 0, 1), 2 * block_bytes + 7)) {
    bytes <- rep_len(as.raw(0:255), n)
    writeBin(bytes, path <- local_path("a.dat"))
    expect_true(identical(all_bytes(packed(path)), bytes))
  }
})

test_that("a packed workbook is named as the user knows it", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  path <- local_path("a.xlsx")
  openxlsx::write.xlsx(list(notes = data.frame(a = "b"), beats = data.frame(RR = long_rr())), path)
  notes <- collect_notes(read_rr(packed(path)))$notes
  expect_match(notes, "a.xlsx.gz", fixed = TRUE)
})

test_that("the limits on size hold for what a file unpacks to", {
  expect_error(check_file_size(packed_rr(), 1000), class = "avnode_error_too_large")
  small <- rlang::env(environment(unpack), max_unpacked_bytes = 1000)
  for (name in c("unpack", "check_unpacked_size")) {
    small[[name]] <- rlang::set_env(get(name), small)
  }
  expect_error(small$unpack(packed_rr(), local_path("a")), class = "avnode_error_too_large")
})

test_that("a packed archive and a saved R object are named for what they are", {
  path <- local_path("a.tar")
  writeBin(c(charToRaw("day.csv"), raw(505), charToRaw("rr\n800\n")), path)
  expect_error(read_rr(packed(path)), "archive", class = "avnode_error_unsupported")
  saveRDS(long_rr(), path <- local_path("a.rds"))
  expect_error(read_rr(path), "readRDS", class = "avnode_error_unsupported")
})
