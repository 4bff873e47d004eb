report_charts <- function() {
  track <- drawn_track()
  list(
    report_picture(track, "node", periods = TRUE), report_picture(track, "pathways"),
    report_picture(drawn_track(hours = 168), "parameters"), report_picture(drawn_fit(), "curves"),
    report_picture(drawn_series(20000)), report_picture(drawn_series(), "poincare"),
    report_picture(drawn_series(), "rate_histograms")
  )
}

test_that("a report's picture is legible, and says all that its chart does", {
  for (chart in report_charts()) {
    for (width in c(100, 203)) {
      expect_silent(text <- drawn_text(\() draw_chart(chart), width, 150))
      expect_identical(text_faults(text), character())
      said <- c(chart[c("subtitle", "caption", "panels")], chart$x$title, chart$y$title)
      expect_identical(
        setdiff(words_in(c(unlist(said), names(chart$key))), words_in(text$label)), character()
      )
    }
  }
})

test_that("a report's picture puts each mark where its axes say, in its own panel and colour", {
  data <- data.frame(x = c(200, 800), y = c(20, 6), series = c("a", "b"), panel = factor(1:2))
  axis <- list(limits = c(100, 1000), breaks = function(limits) c(200, 800))
  for (log in c(FALSE, TRUE)) {
    chart <- new_chart(
      list(chart_layer("points", data, shape = 15)), c(a = "red", b = "blue"), c(axis, log = log),
      list(include = c(0, 9))
    )
    path <- withr::local_tempfile()
    withr::with_pdf(path, draw_chart(chart), width = 5, height = 5, compress = FALSE)
    code <- readLines(path, warn = FALSE)
    text <- drawn_text(\() draw_chart(chart), 127, 127)
    for (i in 1:2) {
      colour <- c("1.000 0.000 0.000 scn", "0.000 0.000 1.000 scn")[i]
      after <- code[-seq_len(match(colour, code))]
      corner <- as.numeric(strsplit(grep(" m$", after, value = TRUE)[1], " ")[[1]][1:2])
      x <- text[text$label == data$x[i], ]
      y <- text[text$label == data$y[i], ]
      expect_lt(max(abs(corner - c(x$left + x$right, y$bottom + y$top) / 2)), 3)
    }
  }
})

test_that("a picture is saved at its size under any name, and the user's device stays current", {
  path <- file.path(withr::local_tempdir(), "100%d.png")
  withr::local_pdf(NULL)
  device <- grDevices::dev.cur()
  for (picture in list(report_picture(drawn_series(100)), new_plot())) {
    unlink(path)
    save_png(picture, path, 3, 2)
    expect_identical(readBin(path, "integer", 6, endian = "big")[5:6], c(450L, 300L))
  }
  expect_identical(grDevices::dev.cur(), device)
})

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
