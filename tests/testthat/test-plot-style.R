test_that("users can restyle a plot, and its text still fits", {
  plot <- plot(drawn_track(), "node") + ggplot2::labs(title = "A title")
  expect_legible(plot + ggplot2::theme_classic(9), 180, height = 110)
  restyled <- plot + ggplot2::theme(
    plot.caption = ggplot2::element_text(size = 6), strip.text = ggplot2::element_blank(),
    axis.text.x = ggplot2::element_text(angle = 90)
  )
  text <- drawn_text(\() print(restyled), 85, 100)
  expect_identical(text$size[startsWith(text$label, "Points")], 6)
  expect_false(any(grepl("Heart rate", text$label)))
  midnight <- text[text$label == "00:00", ]
  expect_gt(midnight$top - midnight$bottom, midnight$right - midnight$left)
})

test_that("text fits where a plot gets only a part of the page", {
  plot <- plot(drawn_track(), parameters = "rmssd")
  expect_legible(patchwork::wrap_plots(plot, plot), 180)
})

test_that("the check of legibility finds each kind of fault", {
  faults <- function(...) text_faults(drawn_text(\() grid::grid.text(...), 85, 40))
  expect_identical(faults(c("one", "two"), y = c(0.3, 0.6)), character())
  expect_match(faults(c("one", "two"), x = c(0.5, 0.52)), "overlaps")
  expect_match(faults("POOR FIT", x = 0.05), "clipped")
  expect_match(faults("POOR FIT", y = 0.9, rot = 90), "clipped")
  expect_match(faults("POOR FIT", vp = grid::viewport(width = 0.1, clip = "on")), "clipped")
  expect_match(faults("tiny", gp = grid::gpar(fontsize = 4)), "too small")
  unfitted <- plot(drawn_track(), parameters = "rmssd")
  unfitted <- unfitted + ggplot2::labs(caption = sentences(unfitted$labels$caption))
  text <- drawn_text(\() print(unfitted), 85, 70)
  expect_match(text_faults(text), "Points.* clipped", all = FALSE)
})

test_that("a snapshot changes when a plot is wrong", {
  track <- drawn_track()
  described <- function(track) describe_plot(plot(track, parameters = "rmssd"), character())
  right <- described(track)
  wrong <- list(swapped = track, shifted = track, bridged = track)
  wrong$swapped$trends$rmssd[c(3, 70)] <- track$trends$rmssd[c(70, 3)]
  attr(wrong$shifted$data, "start")$hour <- 8
  wrong$bridged$windows$stretch <- 1
  for (track in wrong) expect_false(identical(described(track), right))
})

test_that("wrapping keeps every word, and fills lines without passing the room", {
  withr::local_seed(1)
  for (room in sample(8:40, 20)) {
    words <- strrep("x", sample(1:12, 30, replace = TRUE))
    lines <- strsplit(wrap_text(paste(words, collapse = " "), room + 1), "\n")[[1]]
    expect_identical(words_in(lines), words)
    expect_true(all(nchar(lines) <= room | !grepl(" ", lines)))
    expect_true(all(nchar(lines[-length(lines)]) + 1 + nchar(sub(" .*", "", lines[-1])) > room))
  }
})

test_that("every name on an axis is drawn, however many there are", {
  all <- c("placebo", "Metoprolol 100 mg", "Diltiazem", "Verapamil", "Carvedilol")
  for (n in c(2, 3, 5)) {
    rows <- expand.grid(name = all[seq_len(n)], panel = c("left", "right"))
    plot <- new_plot(rows, ggplot2::aes(name, 1), ncol = 2) + scale_x_names(rows$name, 2)
    expect_identical(setdiff(words_in(rows$name), expect_legible(plot)), character())
  }
})

test_that("no line breaks inside a warning", {
  for (width in 8:20) expect_match(wrap_text("Crosses: POOR FIT in 3 windows", width), "POOR FIT")
})
