# A quarter of an hour of irregular intervals, whose mean is 800, 650 and 500 ms in thirds.
stepped_rr <- function(seconds = c(300, 300, 300), means = c(800, 650, 500)) {
  unlist(Map(function(seconds, mean) {
    rr <- 0.5 + stats::rgamma(round(1000 * seconds / mean), 4, 8)
    rr * 1000 * seconds / sum(rr)
  }, seconds, means))
}

# A sheet of patients "a" and "b", with times in s and files in a temporary folder.
tilt_sheet <- function(env = parent.frame()) {
  files <- replicate(2, text_file(format(round(stepped_rr(), 1)), env = env))
  data.frame(
    patient = rep(c("a", "b"), each = 3), position = c("supine", "head-down", "head-up"),
    file = rep(files, each = 3), start = c(0, 300, 600), end = c(300, 600, 900)
  )
}

sinus_path <- function() {
  shared_path("data", "prcp", "12726.wqrs")
}

example_tilt <- once(function() {
  out_dir <- tempfile()
  sheet <- system.file("extdata", "tilt.csv", package = "avnode")
  run <- collect_notes(av_tilt(sheet, out_dir, n_candidates = 2000, seed = 1))
  list(result = run$value, said = run$notes, out_dir = out_dir)
})

stored_tilt <- function() {
  readRDS(shared_path("released", "format-1", "tilt.rds"))
}
