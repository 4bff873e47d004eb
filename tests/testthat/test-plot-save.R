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
