# Shared by the benchmarks, which run from the root of the checkout on an idle machine.
library(avnode)
options(cli.progress_show_after = Inf, width = 130)
# The benchmarks analyse ECGs that have annotations beside them on purpose.
globalCallingHandlers(avnode_message_annotations = \(message) rlang::cnd_muffle(message))

bounds <- avnode:::default_bounds
ranges <- bounds["upper", ] - bounds["lower", ]

# Karlsson 2021, Table 1. It omits the coupling node; these periods reproduce its heart rates.
patients <- data.frame(
  r_min_fp = c(210, 390, 379, 465, 378), r_delta_fp = c(516, 475, 594, 1.47, 383),
  r_tau_fp = c(168, 217, 222, 113, 145), r_min_sp = c(205, 313, 280, 257, 287),
  r_delta_sp = c(469, 422, 233, 0, 103), r_tau_sp = c(220, 40, 204, 172, 227),
  d_min_fp = c(4.77, 1.13, 1.44, 9.05, 6.43), d_delta_fp = c(11.2, 20.6, 16, 20.3, 34.4),
  d_tau_fp = c(155, 237, 40, 40, 145), d_min_sp = c(21.1, 25.4, 21.7, 16, 20.2),
  d_delta_sp = c(51.9, 15.1, 4.62, 3.74, 2.47), d_tau_sp = c(89.9, 232, 166, 91.1, 165),
  rate = c(8.45, 9.13, 6.73, 9.03, 10.04), cn_refractory = c(510, 650, 410, 350, 292)
)
patients$afr <- patients$rate / (1 + 0.05 * patients$rate)

# `patient` is a row like those of `patients`.
simulate_patient <- function(patient, minutes = 20) {
  x <- av_simulate(
    patient, atrial_poisson(patient$rate), 400 * minutes,
    cn_refractory = patient$cn_refractory
  )
  x[x$time <= 60 * minutes, ]
}

data_path <- function(...) {
  root <- Sys.getenv("AVNODE_TEST_DATA")
  if (!nzchar(root)) stop("Set AVNODE_TEST_DATA to the folder with the recordings.")
  file.path(root, "data", ...)
}

# The records of the Long-Term AF Database with sustained AF.
sustained_af <- c(11, 12, 15, 17, 20, 21, 25, 34, 43, 49, 54, 68, 201, 202, 205, 207, 208)

seconds <- function(code) {
  start <- Sys.time()
  force(code)
  as.numeric(Sys.time() - start, units = "secs")
}

# The process's peak resident memory; Linux only.
peak_memory_mb <- function() {
  as.numeric(gsub("\\D", "", grep("^VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1024
}

# 400 random sets within the default bounds.
workload <- withr::with_seed(1, t(bounds["lower", ] + ranges * matrix(stats::runif(12 * 400), 12)))
colnames(workload) <- colnames(bounds)

# A trend for av_tone() that wanders by about 4%, with a knot every 10 s.
drifting_tone <- function() {
  knots <- seq(0, 3000, by = 10)
  level <- withr::with_seed(1, stats::arima.sim(list(ar = 0.8), length(knots)))
  data.frame(time = knots, value = exp(0.04 * 0.6 * as.vector(level)))
}

# Compiles inst/bench/<name>.c with R's own flags, and returns its routine of that name.
compile_routine <- function(name) {
  dir <- tempfile()
  dir.create(dir)
  file.copy(sprintf("inst/bench/%s.c", name), dir)
  withr::with_dir(dir, tools::Rcmd(c("SHLIB", paste0(name, ".c")), stdout = FALSE))
  getNativeSymbolInfo(name, dyn.load(file.path(dir, paste0(name, .Platform$dynlib.ext))))
}

# A function that times baseline.c on the workload, with 1,500 beats a set and lambda = 8 Hz, in ns
# a beat.
load_baseline <- function() {
  routine <- compile_routine("baseline")
  function() {
    time <- seconds(
      out <- .C(routine, t(workload), 400L, 1500L, 8, 250, beats = integer(400), rr = double(400))
    )
    structure(1e9 * time / sum(out$beats), mean_rr = out$rr)
  }
}

# The library that holds release 0.1.0: AVNODE_OLD_LIB, or else one built from its commit.
old_library <- function() {
  if (nzchar(Sys.getenv("AVNODE_OLD_LIB"))) {
    return(Sys.getenv("AVNODE_OLD_LIB"))
  }
  dirs <- file.path(tempdir(), c("source", "library"))
  lapply(dirs, dir.create)
  archive <- tempfile(fileext = ".tar")
  stopifnot(system2("git", c("archive", "-o", archive, "0f3395f")) == 0)
  utils::untar(archive, exdir = dirs[1])
  stopifnot(tools::Rcmd(c("INSTALL", "-l", dirs[2], dirs[1]), stdout = FALSE, stderr = FALSE) == 0)
  dirs[2]
}

internal <- asNamespace("avnode")

# `f` of 1 to `n`, each with its own seed, bound along a last dimension. It takes two processes, or
# as many as MC_CORES says.
in_parallel <- function(n, f) {
  results <- parallel::mclapply(seq_len(n), \(i) withr::with_seed(i, f(i)))
  for (result in results) if (inherits(result, "try-error")) stop(result)
  simplify2array(results)
}

# Runs those of a named list of functions that the command line names, or all.
run_studies <- function(studies) {
  asked <- commandArgs(trailingOnly = TRUE)
  for (study in if (length(asked) > 0) match.arg(asked, names(studies), TRUE) else names(studies)) {
    cat("\n", study, "\n", sep = "")
    set.seed(1)
    studies[[study]]()
  }
}
