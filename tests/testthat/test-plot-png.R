# The colours of a PNG file with a palette, a column a pixel, read as its standard describes.
png_colours <- function(bytes) {
  number <- function(at) sum(as.integer(bytes[at + 0:3]) * 256^(3:0))
  chunks <- list()
  at <- 9
  while (at < length(bytes)) {
    named <- bytes[at + 3 + seq_len(4 + number(at))]
    expect_identical(number(at + 4 + length(named)), .Call(C_png_checksum, named))
    chunks[[rawToChar(named[1:4])]] <- named[-(1:4)]
    at <- at + 8 + length(named)
  }
  rows <- matrix(as.integer(memDecompress(chunks$IDAT, "gzip")), number(17) + 1, number(21))
  expect_true(all(rows[1, ] == 0))
  matrix(as.integer(chunks$PLTE), 3)[, 1 + rows[-1, ], drop = FALSE]
}

test_that("a PNG file has its picture's pixels, whatever their number and colours", {
  expect_identical(.Call(C_png_checksum, charToRaw("123456789")), 0xCBF43926)
  withr::local_seed(1)
  for (i in 1:20) {
    size <- sample(c(1, 7, 8, 9, 50), 2, replace = TRUE)
    colours <- matrix(sample(0:255, 3 * 256, replace = TRUE), 3)
    runs <- rep(sample(256, prod(size), replace = TRUE), sample(c(1, 1, 20), prod(size), TRUE))
    pixels <- colours[, runs[seq_len(prod(size))], drop = FALSE]
    expect_lte(max(abs(png_colours(png_bytes(as.raw(pixels), size)) - pixels)), 3)
  }
})

test_that("a saved picture of many shades keeps its white, and the colour of one small mark", {
  skip_if_not(capabilities("cairo") && capabilities("tiff") && !capabilities("aqua"))
  withr::local_seed(1)
  cloud <- data.frame(x = stats::runif(3000), y = stats::runif(3000), series = c("a", "b"))
  chart <- new_chart(
    list(
      chart_layer("points", cloud, 2, 0.3),
      chart_layer("points", data.frame(x = 0.5, y = 0.5, series = "c"), 1)
    ),
    c(a = "#D55E00", b = "#0072B2", c = "#00FF00"), list(limits = 0:1)
  )
  path <- save_png(chart, withr::local_tempfile(fileext = ".png"), 2.5, 2.5)
  colours <- png_colours(readBin(path, "raw", 1e6))
  expect_identical(colours[, 1], rep(255L, 3))
  expect_lt(min(colSums(abs(colours - c(0, 255, 0)))), 10)
})
