# The folder that a cohort's results are written to, and resumed from.

cohort_pictures <- paste0(
  c("patients", "differences", "curves", "effects", "figure-5", "figure-6", "figure-7"), ".png"
)

# Whether a run has begun in `out_dir`: the first thing that it writes is its seed. A user's own
# study may have a folder `recordings` too, and beside it files that the results would replace. A
# folder with nothing but the viewer's reviews is as good as empty.
holds_checkpoints <- function(out_dir) {
  is_review <- function(files) {
    dirname(files) == review_subfolder & grepl(review_pattern, basename(files))
  }
  is.numeric(read_stored(file.path(out_dir, "recordings", "seed.rds"))) ||
    all(is_review(dir(out_dir, recursive = TRUE)))
}

# Returns the run's seed, which is stored so that an interrupted run resumes with it.
open_cohort_folder <- function(out_dir, seed, version) {
  seed_file <- file.path(out_dir, "recordings", "seed.rds")
  if (!is.null(seed)) seed <- check_seed(seed)
  make_folder(dirname(seed_file))
  set_aside_other_versions(out_dir, version)
  seed <- seed %||% read_stored(seed_file) %||% check_seed(NULL)
  write_rds(seed, seed_file)
  seed
}

# A table that an earlier run has written, as text; or NULL.
read_own_table <- function(out_dir, name) {
  path <- file.path(out_dir, paste0(name, ".csv"))
  if (file.exists(path)) {
    tryCatch(error = function(error) NULL, suppressWarnings(
      data.table::fread(file = path, colClasses = "character", encoding = "UTF-8", sep = ",")
    ))
  }
}

# Deletes the stored files that none of the `kept` recordings has, and what a killed run left half
# written.
delete_orphans <- function(out_dir, kept) {
  found <- function(folder, pattern) {
    file.path(folder, dir(file.path(out_dir, folder), pattern, all.files = TRUE))
  }
  partial <- "^[.]partial-[0-9a-f]+[.]"
  orphans <- c(found("recordings", stored_file_pattern), found("recordings", partial))
  delete_files(file.path(out_dir, c(setdiff(orphans, kept), found(".", partial))))
}

# The copies of the user's tables that the last run made.
input_copies <- function(out_dir) {
  copies <- read_own_table(out_dir, "checksums")[["copy"]]
  copies[dirname(as.character(copies)) == "inputs"]
}

# Copies the tables of the `plan` into the folder `inputs`. Returns the table `checksums`, with a
# row for each of them and for each file of each recording.
keep_inputs <- function(plan, out_dir) {
  inputs <- plan$inputs
  is_file <- vapply(inputs, is.character, NA)
  names <- ifelse(is_file, "", paste0(names(inputs), ".csv"))
  names[is_file] <- basename(as.character(inputs[is_file]))
  paths <- input_paths(plan)
  contents <- lapply(inputs, input_bytes, paths)
  sums <- vapply(inputs, \(x) if (is.character(x)) unname(tools::md5sum(x)) else NA_character_, "")

  # A copy that is given as input has become the user's own, and is no longer listed as a copy.
  earlier <- input_copies(out_dir)
  delete_files(file.path(out_dir, earlier[!is_input(earlier, paths, out_dir)]))
  # Each patient may have an edits.csv, and Windows does not tell capitals apart.
  taken <- fold_case(dir(file.path(out_dir, "inputs")))
  copies <- file.path("inputs", names)
  for (i in seq_along(inputs)) {
    while (fold_case(basename(copies[i])) %in% taken) {
      copies[i] <- file.path("inputs", sprintf("%d-%s", i, basename(copies[i])))
    }
    taken <- c(taken, fold_case(basename(copies[i])))
    make_folder(file.path(out_dir, "inputs"))
    write_atomically(file.path(out_dir, copies[i]), \(to) writeBin(contents[[i]], to))
  }
  recordings <- Map(function(file, sums) {
    data.frame(input = "recording", file = paste0(sub("[^/]*$", "", file), names(sums)), md5 = sums)
  }, relative_paths(plan$recordings$file), plan$recordings$checksums)
  unique(stack_tables(c(
    list(data.frame(input = names(inputs), file = names, md5 = sums, copy = copies)), recordings
  )))
}

# What the copy of an `input` holds: a file's own bytes, or a data frame as CSV. Only the folders of
# `paths` are taken out of it.
input_bytes <- function(input, paths) {
  if (is.data.frame(input)) {
    folder <- withr::local_tempdir()
    write_csv_tables(list(table = input), folder)
    input <- file.path(folder, "table.csv")
  }
  bytes <- readBin(input, "raw", file.size(input))
  if (any(bytes == 0)) bytes else charToRaw(without_folders(rawToChar(bytes), paths, bytes = TRUE))
}

# Users go on from analysis.Rmd, so one that they have changed is never replaced.
write_analysis <- function(out_dir) {
  template <- system.file("analysis.Rmd", package = "avnode", mustWork = TRUE)
  path <- file.path(out_dir, "analysis.Rmd")
  if (!file.exists(path)) {
    write_atomically(path, \(to) file.copy(template, to, copy.mode = FALSE))
  } else if (!identical(readLines(path, warn = FALSE), readLines(template))) {
    inform_avnode("analysis", "{.file {path}} differs from the package's, and is left as it is.
      Delete it to get a new one.")
  }
}

# A cohort holds no path of its folder, so that it is the same wherever it was written. For the
# viewer, this process remembers where it wrote each.
cohort_folders <- new.env(parent = emptyenv())

remember_folder <- function(cohort, out_dir) {
  assign(value_hash(cohort$recordings), out_dir, envir = cohort_folders)
}

# NULL if it is not known, or no longer holds a cohort.
cohort_folder <- function(cohort) {
  folder <- cohort_folders[[value_hash(cohort$recordings)]]
  if (!is.null(folder) && file.exists(file.path(folder, "cohort.rds"))) folder
}
