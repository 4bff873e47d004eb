# av_analyse() from a cold start, with R's own start-up: days of beats against release 0.3.0, ten
# days of beats against one, and a 24-hour two-lead ECG. AVNODE_BASELINE_LIB is the library that
# holds 0.3.0. Name "day", "days" or "ecg" on the command line to run only that.
source("inst/bench/common.R")

here <- dirname(find.package("avnode"))

# Each run has a process of its own, so that its loading and its peak of memory are its own.
whole_job <- function(path, library = here) {
  files <- tempfile(fileext = c(".R", ".rds", ""))
  writeLines(deparse(bquote({
    library(avnode, lib.loc = .(library))
    options(avnode.threads = 2, cli.progress_show_after = Inf)
    suppressMessages(av_analyse(.(path), .(files[3]), start = "09:00", seed = 1))
    saveRDS(c(cpu = sum(proc.time()[1:2]), mb = .(body(peak_memory_mb))), .(files[2]))
  })), files[1])
  wall <- seconds(stopifnot(system2(file.path(R.home("bin"), "Rscript"), files[1]) == 0))
  structure(c(seconds = wall, readRDS(files[2])), files = dir(files[3]))
}

fastest <- function(runs) {
  runs[[which.min(vapply(runs, `[[`, 0, "seconds"))]]
}

# The faster of two runs of each release on a record of the Long-Term AF Database, taken in turn.
against_baseline <- function(record) {
  baseline <- Sys.getenv("AVNODE_BASELINE_LIB")
  if (!nzchar(baseline)) stop("Set AVNODE_BASELINE_LIB to the library that holds avnode 0.3.0.")
  path <- data_path("ltafdb", paste0(record, ".atr"))
  runs <- lapply(1:2, \(i) list(whole_job(path, baseline), whole_job(path)))
  old <- fastest(lapply(runs, `[[`, 1))
  new <- fastest(lapply(runs, `[[`, 2))
  lost <- setdiff(attr(old, "files"), attr(new, "files"))
  if (length(lost) > 0) stop("These files of 0.3.0 are not written: ", toString(lost))
  c(
    old = old[c("seconds", "mb")], now = new[c("seconds", "cpu", "mb")],
    times_as_fast = old[["seconds"]] / new[["seconds"]]
  )
}

# A real day of persistent AF, `n` times over, as a text file of RR intervals.
beats_file <- function(n) {
  rr <- suppressMessages(read_rr(data_path("ltafdb", "12.atr")))$rr
  path <- tempfile(fileext = ".txt")
  writeLines(rep(sprintf("%.1f", rr), n), path)
  path
}

run_studies(list(
  day = function() {
    found <- t(vapply(rlang::set_names(sustained_af), against_baseline, numeric(6)))
    print(round(rbind(found, apply(found, 2, stats::quantile, c(0, 0.5, 1))), 2))
  },
  days = function() {
    one <- whole_job(beats_file(1))
    ten <- whole_job(beats_file(10))
    print(round(rbind("one day" = one, "ten days" = ten, "ten over one" = ten / one), 2))
  },
  ecg = function() {
    piece <- as.integer(round(1000 * t(as.matrix(av_example_ecg(minutes = 20))[, 1:2])))
    record <- file.path(tempdir(), "day")
    connection <- file(paste0(record, ".dat"), "wb")
    for (i in 1:72) writeBin(piece, connection, size = 2, endian = "little")
    close(connection)
    header <- c("day 2 200 17280000", paste("day.dat 16 1000/mV 16 0 0 0 0", c("II", "V1")))
    writeLines(header, paste0(record, ".hea"))
    print(round(c(whole_job(paste0(record, ".hea"))), 2))
  }
))
