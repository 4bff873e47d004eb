# The checks of tools/check-slurm, which starts the cluster and gives its folder as the argument.
library(avnode)
options(avnode.threads = 1, cli.progress_show_after = Inf)
setwd(commandArgs(trailingOnly = TRUE))

set.seed(1)
sheet <- data.frame(patient = 1:3, treatment = "baseline", file = paste0(1:3, ".txt"), afr = 6)
for (file in sheet$file) writeLines(format(av_example_day(hours = 0.5)$rr), file)

# The template of vignette("study"), with a line of shell that each check can put before the job.
writeLines(con = "slurm.tmpl", c(
  "#!/bin/bash",
  "#SBATCH --job-name=<%= job.name %> --output=<%= log.file %>",
  "#SBATCH --cpus-per-task=<%= resources$ncpus %> --time=<%= resources$minutes %>",
  "<%= resources$before %>",
  "Rscript -e 'batchtools::doJobCollection(\"<%= uri %>\")'"
))

on_slurm <- function(before = "", workers = 100) {
  future::plan(
    future.batchtools::batchtools_slurm,
    template = "slurm.tmpl", workers = workers,
    resources = list(ncpus = 1, minutes = 10, before = before)
  )
}

squeue_calls <- function() {
  if (file.exists("squeue-calls")) length(readLines("squeue-calls")) else 0
}

run <- function(out_dir) {
  before <- squeue_calls()
  seconds <- system.time(cohort <- withCallingHandlers(
    suppressMessages(av_cohort(sheet, out_dir, step = 600, reports = FALSE, seed = 1)),
    avnode_warning_recording = rlang::cnd_muffle
  ))[["elapsed"]]
  calls <- squeue_calls() - before
  cat(sprintf("%s: %.0f s, %d calls of squeue\n", out_dir, seconds, calls))
  list(recordings = cohort$recordings, calls = calls)
}

check <- function(holds, what) {
  if (!isTRUE(holds)) stop("It is not so that ", what, call. = FALSE)
  cat("  ok:", what, "\n")
}

check_tables <- function(out_dir) {
  tables <- function(folder) {
    files <- dir(folder, "[.]csv$")
    stats::setNames(tools::md5sum(file.path(folder, files)), files)
  }
  same <- identical(tables(out_dir), tables("sequential"))
  check(same, sprintf("its %d tables equal the sequential run's", length(tables(out_dir))))
  saved <- function(folder) dir(file.path(folder, "recordings"))
  check(identical(saved(out_dir), saved("sequential")), "every recording is saved")
}

check(all(run("sequential")$recordings$status == "done"), "every recording is analysed")

# The jobs take about 90 s in all, as in a busy queue.
on_slurm("sleep 45")
slow <- run("slurm")
check_tables("slurm")
check(slow$calls <= 30 * nrow(sheet), "squeue is called at most 30 times for each job")

# The first job to start is cancelled. With one worker, it must also give up its place.
on_slurm("if mkdir cancelled-once; then scancel $SLURM_JOB_ID; sleep 60; fi", workers = 1)
cancelled <- run("cancelled")$recordings
check(identical(cancelled$status, c("failed", "done", "done")), "the other recordings finish")
check(grepl("did not finish", cancelled$notes[1]), "the cancelled job is reported")
invisible(run("cancelled"))
check_tables("cancelled")

# Each job starts again in a mount namespace, where the results folder is read-only even to root.
on_slurm(paste(
  '[ -n "$READ_ONLY" ] || READ_ONLY=1 exec unshare --mount bash "$0"',
  "mount --bind -o ro read-only read-only && ! touch read-only/test || exit 1",
  sep = "\n"
))
invisible(run("read-only"))
check_tables("read-only")

# The workers find a copy of the package that claims another version.
dir.create("library")
invisible(file.copy(system.file(package = "avnode"), "library", recursive = TRUE))
about <- readRDS("library/avnode/Meta/package.rds")
about$DESCRIPTION[["Version"]] <- "0.0.1"
saveRDS(about, "library/avnode/Meta/package.rds")
on_slurm("export R_LIBS=$PWD/library:$R_LIBS", workers = 1)
refusal <- tryCatch(run("other-version"), avnode_error_version = conditionMessage)
check(grepl("has avnode 0.0.1", refusal[[1]]), "a worker with another version is refused")
check(length(dir("other-version/recordings", "result")) == 0, "it has saved nothing")
