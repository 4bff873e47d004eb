# av_cohort() on real days, five for each patient, as in Karlsson 2022: the first run, and a second
# with another covariate. It sets no future plan. AVNODE_BASELINE_LIB is the library that holds
# release 0.3.0; without it, only this version runs. Linux only.
# Usage: Rscript inst/bench/study.R [DAYS]
source("inst/bench/common.R")
n_days <- as.numeric(c(commandArgs(TRUE), 30)[1])
folder <- Sys.getenv("AVNODE_STUDY_FOLDER", tempfile())
dir.create(folder, showWarnings = FALSE)

# The records take turns. Each day has its own clock start, so that no track serves two.
set.seed(1)
sheet <- expand.grid(treatment = c("baseline", paste("drug", 1:4)), patient = seq_len(n_days / 5))
day <- seq_len(n_days)
sheet$file <- sprintf("%d/%d.atr", day, rep_len(sustained_af, n_days))
sheet$start <- sprintf("%02d:%02d", 8 + day %/% 60, day %% 60)
sheet$age <- round(stats::rnorm(n_days / 5, 70, 8))[sheet$patient]
sheet$weight <- round(stats::rnorm(n_days / 5, 80, 12))[sheet$patient]
for (file in file.path(folder, sheet$file)) {
  dir.create(dirname(file), showWarnings = FALSE)
  file.copy(data_path("ltafdb", basename(c(file, sub("atr$", "hea", file)))), dirname(file))
}
utils::write.csv(sheet, file.path(folder, "sheet.csv"), row.names = FALSE)

# The resident memory of all processes that have this `mark` in their environment.
marked_mb <- function(mark) {
  of_process <- function(process) {
    is_r <- identical(Sys.readlink(file.path(process, "exe")), Sys.readlink("/proc/self/exe"))
    variables <- if (is_r) readBin(file.path(process, "environ"), "raw", 1e5) else raw()
    if (length(grepRaw(mark, variables, fixed = TRUE)) == 0) {
      return(0)
    }
    scan(file.path(process, "statm"), n = 2, quiet = TRUE)[2] * 4096 / 2^20
  }
  processes <- dir("/proc", "^[0-9]+$", full.names = TRUE)
  # A process may end while it is being read.
  sum(vapply(processes, \(x) tryCatch(suppressWarnings(of_process(x)), error = \(e) 0), 0))
}

# Each run starts R anew, and that is in its time.
run_study <- function(library, out_dir, covariate) {
  mark <- basename(tempfile("study"))
  began <- Sys.time()
  child <- callr::r_bg(
    function(sheet, out_dir, covariate) {
      cohort <- avnode::av_cohort(sheet, out_dir, covariates = covariate, seed = 1)
      stopifnot(!anyDuplicated(cohort$recordings$track_file), cohort$recordings$status == "done")
    },
    list(file.path(folder, "sheet.csv"), out_dir, covariate),
    libpath = c(library, .libPaths()), env = c(AVNODE_STUDY = mark), stdout = NULL, stderr = NULL
  )
  mb <- 0
  while (child$is_alive()) {
    mb <- max(mb, marked_mb(mark))
    child$wait(1000)
  }
  time <- as.numeric(Sys.time() - began, units = "secs")
  child$get_result()
  disk <- sum(file.size(dir(out_dir, recursive = TRUE, full.names = TRUE)))
  c(seconds = time, memory_mb = mb, disk_mb_a_day = disk / 1e6 / n_days)
}

libraries <- c(old = Sys.getenv("AVNODE_BASELINE_LIB"), now = dirname(find.package("avnode")))
libraries <- libraries[nzchar(libraries)]
out_dirs <- file.path(folder, names(libraries))
unlink(out_dirs, recursive = TRUE, expand = FALSE)
for (covariate in c("age", "weight")) {
  cat(sprintf("\n%d days, %s run\n", n_days, if (covariate == "age") "first" else "second"))
  runs <- mapply(run_study, libraries, out_dirs, covariate)
  print(round(t(runs), 1))
  if (ncol(runs) == 2) cat(sprintf("%.2f times as fast\n", runs[1, 1] / runs[1, 2]))
}
