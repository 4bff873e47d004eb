# The sheet that lists a cohort's recordings.

manifest_columns <- c("patient", "treatment", "file", "afr", "start")

# A data frame of strings with `manifest_columns` and each file's `path`, or one error that lists
# every problem.
read_manifest <- function(manifest, call = caller_env()) {
  folder <- getwd()
  if (!is.data.frame(manifest)) {
    folder <- dirname(normalizePath(check_file(manifest, call = call)))
    manifest <- read_table(manifest, call, header = manifest_columns)
  }
  where <- paste(
    if (is.null(attr(manifest, "lines"))) "Row" else "Line",
    attr(manifest, "lines") %||% seq_len(nrow(manifest))
  )
  names(manifest) <- sub("^(afr|start) .*", "\\1", trimws(column_words(manifest)))
  check_columns(manifest, manifest_columns[1:3], call = call)
  rows <- as.data.frame(lapply(rlang::set_names(manifest_columns), function(name) {
    x <- manifest[[name]] %||% rep("", nrow(manifest))
    text <- if (inherits(x, "POSIXt")) format(x, "%Y-%m-%d %H:%M:%S") else trimws(as.character(x))
    ifelse(is.na(text) | (name %in% c("afr", "start") & is_missing_text(text)), "", text)
  }))
  locate <- function(file) {
    file <- path.expand(gsub("\\", "/", file, fixed = TRUE))
    ifelse(grepl("^(/|[A-Za-z]:)", file), file, file.path(folder, file))
  }
  rows$path <- locate(rows$file)
  rows$afr_hz <- vapply(rows$afr, parse_numbers, 0, USE.NAMES = FALSE)
  rows$afr_path <- ifelse(nzchar(rows$afr) & is.na(rows$afr_hz), locate(rows$afr), NA_character_)

  problems <- manifest_problems(rows, where)
  if (length(problems) > 0) {
    abort_avnode("manifest", c(
      "The manifest has {length(problems)} problem{?s}.",
      rlang::set_names(sprintf("{problems[%d]}", seq_along(problems)), "x")
    ), problems = problems, call = call)
  }
  rows
}

manifest_problems <- function(rows, where) {
  is_file <- function(path) utils::file_test("-f", path)
  bad_start <- vapply(rows$start, function(start) {
    nzchar(start) && is.null(tryCatch(parse_start(start), avnode_error = function(error) NULL))
  }, NA)
  found <- rbind(
    ifelse(rows$patient == "", "the patient is missing", NA),
    ifelse(rows$treatment == "", "the treatment is missing", NA),
    ifelse(
      duplicated(rows[c("patient", "treatment")]), "this patient and treatment are listed twice", NA
    ),
    ifelse(is_file(rows$path), NA, sprintf("there is no file '%s'", rows$file)),
    ifelse(
      rows$afr == "" | is_file(rows$afr_path) |
        findInterval(rows$afr_hz, afr_limits_hz, rightmost.closed = TRUE) %in% 1,
      NA, sprintf("afr '%s' is neither a rate from 2 to 15 Hz nor a file", rows$afr)
    ),
    ifelse(bad_start, sprintf("start '%s' is not like 08:30 or 2024-03-01 08:30", rows$start), NA)
  )
  sprintf("%s: %s.", where[col(found)], found)[!is.na(found)]
}
