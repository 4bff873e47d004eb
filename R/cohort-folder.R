# The folder that a cohort's results are written to, and resumed from.

cohort_pictures <- c("patients.png", "differences.png", "curves.png", "effects.png")

# Whether a run has begun in `out_dir`. A user's own study may have a folder `recordings` too, and
# beside it files that the results would replace.
holds_checkpoints <- function(out_dir) {
  stored <- dir(file.path(out_dir, "recordings"), "^seed[.]rds$|-result[.]rds$")
  length(stored) > 0 || identical(dir(out_dir), "recordings")
}

# Returns the run's seed, which is stored so that an interrupted run resumes with it.
open_cohort_folder <- function(out_dir, seed, version, call = caller_env()) {
  seed_file <- file.path(out_dir, "recordings", "seed.rds")
  if (!is.null(seed)) seed <- check_seed(seed, call)
  make_folder(dirname(seed_file), call)
  set_aside_other_versions(out_dir, version, call)
  seed <- seed %||% read_stored(seed_file) %||% check_seed(NULL)
  write_rds(seed, seed_file)
  seed
}

# The files in `out_dir` that a run has written, named by the version that wrote them. The file
# that tells the version comes after those that it speaks for, so that a move can be resumed.
files_by_version <- function(out_dir) {
  named <- function(files, version) {
    files <- files[file.exists(file.path(out_dir, files)) & length(version) == 1]
    stats::setNames(files, rep(version, length(files)))
  }
  results <- file.path("recordings", dir(file.path(out_dir, "recordings"), "-result[.]rds$"))
  recordings <- unlist(lapply(results, function(file) {
    version <- read_stored(file.path(out_dir, file))$key$settings$version
    stem <- sub("result[.]rds$", "", file)
    named(paste0(stem, c("track.rds", "report.html", "result.rds")), version)
  }))
  version <- cohort_setting(read_stored(file.path(out_dir, "cohort.rds")), "version") %||%
    utils::head(names(recordings), 1)
  own <- c(paste0(cohort_tables, ".csv"), cohort_pictures, "cohort.xlsx", "report.html")
  c(named(c(own, "cohort.rds"), version), recordings)
}

# Another version may estimate differently, so its results are neither reused nor replaced.
set_aside_other_versions <- function(out_dir, version, call) {
  files <- files_by_version(out_dir)
  for (other in setdiff(names(files), version)) {
    moved <- files[names(files) == other]
    folder <- file.path(out_dir, paste0("version-", gsub("[^0-9A-Za-z.]", "", other)))
    while (any(file.exists(file.path(folder, moved)))) folder <- paste0(folder, "-again")
    make_folder(file.path(folder, "recordings"), call)
    file.copy(file.path(out_dir, "recordings", "seed.rds"), file.path(folder, "recordings"))
    for (file in moved) {
      if (!suppressWarnings(file.rename(file.path(out_dir, file), file.path(folder, file)))) {
        abort_avnode("file", "Cannot move {.file {file}} to {.file {folder}}. Is it open in another
          program?", call = call)
      }
    }
    inform_avnode("version", c(
      "Moved the results of avnode {other} to {.file {folder}}.",
      i = "Versions estimate differently, so those recordings are analysed again."
    ))
  }
}
