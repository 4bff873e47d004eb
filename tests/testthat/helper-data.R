# A path under the folder of reference values and recordings, which is not part of the package.
shared_path <- function(...) {
  root <- Sys.getenv("AVNODE_TEST_DATA")
  skip_if(!nzchar(root), "AVNODE_TEST_DATA is not set")
  file.path(root, ...)
}

reference_table <- function(name) {
  utils::read.csv(shared_path("reference", paste0(name, ".csv")))
}

text_file <- function(lines, ext = ".txt", env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ext, .local_envir = env)
  writeLines(lines, path, useBytes = TRUE)
  path
}

# Builds a slow fixture on first use, under a fixed seed.
once <- function(build) {
  value <- NULL
  function() {
    if (is.null(value)) value <<- withr::with_seed(1, build())
    value
  }
}

# Patient 3 of Karlsson 2021, Table 1, whose lambda of 6.73 Hz is an AFR of 5.04 Hz.
patient_3 <- function() {
  stats::setNames(c(379, 594, 222, 280, 233, 204, 1.44, 16, 40, 21.7, 4.62, 166), param_names)
}

example_fit <- once(function() {
  x <- av_simulate(patient_3(), atrial_poisson(6.73), 1900, cn_refractory = 410)
  av_fit(x, afr = 5.04, method = "ga")
})

# Two hours from 23:00, with a gap from 50 to 80 minutes.
example_track <- once(function() {
  x <- av_example_day(hours = 2, start = "23:00")
  av_track(x[x$time < 3000 | x$time > 4800, ], afr = 6, method = "ga", step = 300)
})
