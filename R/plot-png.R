# Writes PNG files with a palette. R's own take half as long again, and nearly twice the space.

# The red, green and blue bytes of a picture, which libtiff puts between its header and its
# directory. NULL for a file that is laid out in another way.
tiff_pixels <- function(path, size) {
  connection <- withr::local_connection(file(path, "rb"))
  header <- readBin(connection, "integer", 2)
  n_bytes <- 3 * prod(size)
  if (isTRUE(header[2] == 8 + n_bytes + n_bytes %% 2)) readBin(connection, "raw", n_bytes)
}

png_bytes <- function(pixels, size) {
  chunk <- function(name, data) {
    named <- c(charToRaw(name), data)
    c(four_bytes(length(data)), named, four_bytes(.Call(C_png_checksum, named)))
  }
  indexed <- .Call(C_png_rows, pixels, size[1], size[2])
  signature <- as.raw(c(137, 80, 78, 71, 13, 10, 26, 10))
  form <- c(bits = 8, with_palette = 3, compression = 0, filter = 0, interlace = 0)
  c(
    signature, chunk("IHDR", c(four_bytes(size), as.raw(form))),
    chunk("PLTE", indexed$palette),
    chunk("pHYs", c(four_bytes(rep(round(report_dpi / metres_per_inch), 2)), as.raw(1))),
    chunk("IDAT", zlib_stream(indexed$rows)), chunk("IEND", raw())
  )
}

four_bytes <- function(x) {
  as.raw(rep(x, each = 4) %/% 256^(3:0) %% 256)
}

# memCompress() has one level, which takes four times as long as this to save a seventh. A gzip
# file holds the same stream, with 10 other bytes before it and 8 after.
zlib_stream <- function(bytes) {
  path <- withr::local_tempfile()
  connection <- gzfile(path, "wb", compression = 3)
  tryCatch(writeBin(bytes, connection), finally = close(connection))
  stream <- readBin(path, "raw", file.size(path) - 8)[-(1:10)]
  c(as.raw(c(0x78, 0x5e)), stream, four_bytes(.Call(C_zlib_checksum, bytes)))
}
