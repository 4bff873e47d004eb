# The sheet that lists a cohort's recordings.

manifest_columns <- c("patient", "treatment", "file", "afr", "start")

# A data frame of strings with `manifest_columns` and each file's `path`, or one error that lists
# every problem. Its attribute `study` has the ids and the sheet's other columns.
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
  manifest <- as.data.frame(manifest)
  names(manifest) <- sheet_names(names(manifest))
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

  others <- other_columns(manifest)
  twice <- setdiff(names(manifest)[duplicated(names(manifest))], "")
  problems <- c(
    sprintf("Two columns are named '%s'.", twice),
    manifest_problems(rows, others, where),
    alike_names(rows$treatment, "treatments"), alike_names(rows$patient, "patients")
  )
  if (length(problems) > 0) {
    abort_avnode("manifest", c(
      "The manifest has {length(problems)} problem{?s}.",
      rlang::set_names(sprintf("{problems[%d]}", seq_along(problems)), "x")
    ), problems = problems, call = call)
  }
  pairs <- rows[c("patient", "treatment")]
  repeated <- duplicated(pairs) | duplicated(pairs, fromLast = TRUE)
  rows$repeat_id <- ifelse(repeated, paste0("\t", rows$file), "")
  study <- cbind(pairs, others)
  if (anyDuplicated(recording_ids(study))) {
    names(study)[names(study) == "recording"] <- "sheet_recording"
    study$recording <- stats::ave(seq_len(nrow(study)), recording_index(pairs), FUN = seq_along)
  }
  structure(rows, study = study)
}

# What a sheet's columns are called in the results. The package's own may be written in any case.
sheet_names <- function(names) {
  if (!is.character(names) || length(names) == 0 || anyNA(names)) {
    return(names)
  }
  words <- trimws(column_words(stats::setNames(names, names)))
  for (own in c("afr", "start")) {
    first <- which(startsWith(words, paste0(own, " ")))[1]
    if (!own %in% words && !is.na(first)) words[first] <- own
  }
  names <- ifelse(words %in% c(manifest_columns, recording_columns), words, trimws(names))
  stem <- sub("_(lower|upper|uncertainty|cn_shortest|cn_250)$", "", names)
  ifelse(stem %in% result_columns() & !names %in% manifest_columns, paste0("sheet_", names), names)
}

result_columns <- function() {
  c(
    summary_columns(), set_columns(), names(failed_recording_row("")), "time_start", "time_end",
    "hour", "error", "heart_rate", "heart_rate_fitted", "outside_share", "misfit", "generations",
    "atrial_cv", "drift", "unfamiliar", "poincare_difference"
  )
}

# Text that is all numbers becomes numbers, unless leading zeros show it to be a code.
other_columns <- function(manifest) {
  others <- manifest[!names(manifest) %in% c(manifest_columns, "")]
  others[] <- lapply(others, function(x) {
    if (!is.character(x)) {
      return(if (is.list(x)) as.character(x) else x)
    }
    x <- trimws(x)
    numbers <- if (!all(is.na(x))) parse_numbers(replace(x, is.na(x), ""))
    absent <- is.na(x) | is_missing_text(x)
    if (!all(absent) && all(absent | is.finite(numbers)) && !any(grepl("^0[0-9]", x))) {
      return(numbers)
    }
    replace(x, x %in% c("", "NA"), NA)
  })
  data.frame(others, row.names = NULL, check.names = FALSE)
}

alike_names <- function(names, what) {
  names <- setdiff(names, "")
  key <- gsub("(?<![0-9.,])0+(?=[0-9])|[\\h_]", "", tolower(names), perl = TRUE)
  alike <- Filter(function(group) length(group) > 1, split(names, in_order(key)))
  vapply(alike, function(group) {
    sprintf(
      "Are the %s %s the same? Spell them alike, or give them clearly different names.", what,
      paste0("'", group, "'", collapse = " and ")
    )
  }, "", USE.NAMES = FALSE)
}

manifest_problems <- function(rows, others, where) {
  is_file <- function(path) utils::file_test("-f", path)
  bad_start <- vapply(rows$start, function(start) {
    nzchar(start) && is.null(tryCatch(parse_start(start), avnode_error = function(error) NULL))
  }, NA)
  file <- normalizePath(rows$path, mustWork = FALSE)
  first_use <- match(file, file)
  dates <- ifelse(grepl("^\\d{4}-", rows$start), substr(rows$start, 1, 10), "")
  found <- rbind(
    ifelse(rows$patient == "", "the patient is missing", NA),
    ifelse(rows$treatment == "", "the treatment is missing", NA),
    ifelse(
      duplicated(cbind(rows[c("patient", "treatment")], dates, others)),
      "this patient and treatment are listed twice; if that is meant, number them in a column
      'recording'", NA
    ),
    ifelse(
      is_file(rows$path) & first_use < seq_along(file),
      sprintf("'%s' is also the file of %s", rows$file, tolower(where[first_use])), NA
    ),
    ifelse(is_file(rows$path), NA, sprintf("there is no file '%s'", rows$file)),
    ifelse(
      rows$afr == "" | is_file(rows$afr_path) |
        findInterval(rows$afr_hz, afr_limits_hz, rightmost.closed = TRUE) %in% 1,
      NA, sprintf("afr '%s' is neither a rate from 2 to 15 Hz nor a file", rows$afr)
    ),
    ifelse(bad_start, sprintf("start '%s' is not like 08:30 or 2024-03-01 08:30", rows$start), NA)
  )
  sprintf("%s: %s.", where[col(found)], gsub("\n +", " ", found))[!is.na(found)]
}
