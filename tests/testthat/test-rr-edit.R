edit <- function(from, to, action) data.frame(from = from, to = to, action = action)

beats_series <- function(time, normal = rep(TRUE, length(time)), ...) {
  rr_series(round(1000 * diff(time), 6), time = time[-1], normal = normal[-1], clock_hz = 1000, ...)
}

beat_times <- once(function() round(cumsum(stats::runif(600, 0.45, 1.1)), 3))

test_that("edits of beats give the series that the corrected beats would", {
  withr::local_seed(1)
  for (trial in 1:10) {
    time <- beat_times()
    normal <- !seq_along(time) %in% (5 * sample(2:110, 20))
    x <- beats_series(time, normal)
    edits <- NULL
    for (action in sample(beat_actions, 30, TRUE)) {
      i <- if (action == "normal") sample(which(!normal), 1) else sample(3:(length(time) - 3), 1)
      at <- time[i] + if (action == "add beat") (time[i + 1] - time[i]) / 2 else 0.01
      edits <- rbind(edits, edit(at, NA, action))
      if (action == "add beat") {
        time <- append(time, at, i)
        normal <- append(normal, TRUE, i)
      } else if (action == "remove beat") {
        time <- time[-i]
        normal <- normal[-i]
      } else {
        normal[i] <- action == "normal"
      }
    }
    edited <- rr_edit(x, edits)
    expect_equal(attr(edited, "edits")$action, edits$action)
    attr(edited, "edits") <- NULL
    expect_equal(edited, beats_series(time, normal))
  }
})

test_that("a stretch takes the intervals that it overlaps, by seconds or by the clock", {
  time <- beat_times()
  x <- beats_series(time, start = "2024-03-01 23:58")
  edited <- rr_edit(x, edit(60, 180, "exclude"))
  expect_identical(edited$valid, !(time[-1] > 60 & time[-600] < 180))
  expect_identical(exclusion_table(edited)$reason, "edited")
  expect_identical(rr_edit(x, edit("23:59", "00:01", "Exclude")), edited)
  expect_identical(rr_edit(x, edit("2024-03-01 23:59", "2024-03-02 00:01", "exclude")), edited)
  file <- text_file(c("Action;From (min);To (min);remark", "exclude;1;3,0;lead off"), ".csv")
  expect_message(expect_identical(rr_edit(x, file), edited), "column 'remark'")
  expect_identical(sum(rr_edit(x, edit(0, 1e6, "exclude"))$valid), 0L)
})

test_that("labels outrank the detector and the file, and the later one wins", {
  sinus <- rr_series(850 + 40 * sin(1:600))
  edited <- rr_edit(sinus, edit(c(100, 200), c(400, 250), c("AF", "not_af")))
  expect_equal(summary(edited)$episodes$seconds, c(100, 150), tolerance = 0.02)
  annotated <- beats_series(beat_times(), af = rep(FALSE, 599))
  expect_true(all(rr_edit(annotated, edit(0, 1000, "af"))$valid))
  expect_false(any(rr_edit(annotated, edit(0, 1000, c("exclude", "af")))$valid))
})

test_that("what is excluded counts neither as a pause nor in the burden", {
  x <- beats_series(beat_times()[-(101:104)], af = seq_len(595) > 200)
  expect_identical(rr_measures(x)$pauses, 1L)
  measures <- rr_measures(rr_edit(x, edit(0, x$time[200], "exclude")))
  expect_identical(c(measures$pauses, measures$af_burden), c(0, 1))
})

test_that("added beats fill a long interval, but not a missing one", {
  time <- beat_times()
  filled <- rr_edit(beats_series(time[-(101:110)]), edit(time[101:110], NA, "add beat"))
  expect_equal(filled$rr, 1000 * diff(time))
  expect_true(all(filled$valid))
  x <- rr_edit(c(800, 700, NA, 900, 600), edit(1.9, NA, "add beat"))
  expect_identical(x$rr, c(800, 700, NA, NA, 900, 600))
  expect_identical(rr_edit(x, edit(0, NA, "remove beat"))$rr, x$rr[-1])
})

test_that("no edits change nothing, and edits add up", {
  x <- beats_series(beat_times())
  for (none in list(NULL, edit(1, 2, "af")[0, ], text_file("from,to,action", ".csv"))) {
    expect_identical(rr_edit(x, none), x)
  }
  edits <- edit(c(10, 50), c(20, 60), c("exclude", "ectopic"))
  expect_equal(rr_edit(rr_edit(x, edits[1, ]), edits[2, ]), rr_edit(x, edits))
})

test_that("an edit that cannot be applied is refused by its row", {
  x <- beats_series(beat_times())
  refused <- function(from, to, action, pattern) {
    edits <- rbind(edit("1", "2", "exclude"), edit(from, to, action))
    expect_error(rr_edit(x, edits), paste0("Row 2.*", pattern), class = "avnode_error_edit")
  }
  refused(5000, 6000, "exclude", "outside")
  refused(-20, -10, "af", "outside")
  refused(5000, NA, "add beat", "outside")
  refused(20, 10, "exclude", "ends before")
  refused(20, NA, "exclude", "needs a")
  refused(NA, 20, "exclude", "no time")
  refused(10, 20, "delete", "none of")
  refused("21:30", "21:40", "exclude", "clock")
  refused("soon", 20, "exclude", "soon")
  refused(mean(beat_times()[9:10]), NA, "ectopic", "no beat")
  refused(beat_times()[9], NA, "add beat", "already")
  refused(10, 20, "add beat", "one time")
  refused(0, 1000, "remove beat", "fewer than two")
  file <- text_file(c("from,to,action", "1,2,af", "9000,9001,af"), ".csv")
  expect_error(rr_edit(x, file), "Line 3", class = "avnode_error_edit")
})

test_that("an ECG's beats keep their own labels, even in bigeminy", {
  beats <- data.frame(time = beat_times(), normal = !seq_len(600) %in% c(10, 12), morphology = 1L)
  class(beats) <- c("ecg_beats", "data.frame")
  edits <- edit(beats$time[c(10, 12, 30)], NA, c("normal", "normal", "remove beat"))
  edited <- rr_edit(beats, edits)
  expect_true(all(edited$valid))
  expect_equal(edited$rr, 1000 * diff(beats$time[-30]))
})
