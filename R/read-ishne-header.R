# The fixed header that ISHNE Holter files (Badilini 1998) and their annotation files share.

ishne_header_bytes <- 522

# `offset` is the byte at which the samples or annotations begin.
read_ishne_header <- function(path, call) {
  bytes <- readBin(content_file(path), "raw", ishne_header_bytes)
  if (length(bytes) < ishne_header_bytes) {
    abort_avnode("short", "{.file {path}} is too short for an ISHNE header.", call = call)
  }
  shorts <- function(offset, n = 1) {
    readBin(bytes[offset + seq_len(2 * n)], "integer", n, 2, endian = "little")
  }
  long <- function(offset) sum(as.integer(bytes[offset + 1:4]) * 256^(0:3))
  list(
    n_samples = long(14), offset = long(22), n_leads = shorts(156), lead_codes = shorts(158, 12),
    resolution_nv = shorts(206, 12), rate_hz = shorts(272),
    start = wfdb_start(paste(shorts(150, 3), collapse = ":"), paste(shorts(138, 3), collapse = "/"))
  )
}

abort_ishne <- function(path, what, call) {
  abort_avnode("format", "{.file {path}} is not a valid ISHNE file: {what} is impossible.",
    call = call
  )
}
