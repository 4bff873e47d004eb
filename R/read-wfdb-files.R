# The files of a WFDB record. Records copied from CDs and Windows machines often have their names in
# capitals, which the header does not know.

# The usual names of annotation files, the most trusted first.
wfdb_annotators <- c("atr", "qrsc", "qrs", "ecg", "ann", "ari", "wqrs", "gqrs", "sqrs", "xqrs")

# Each `stem` with its `extension`, as that file exists (in capitals, or packed) or else as given.
with_extension <- function(stem, extension) {
  capitals <- upper_case(extension)
  files <- sprintf("%s.%s", stem, extension)
  capitalised <- paste0(substr(capitals, 1, 1), substring(extension, 2))
  for (other in list(capitals, capitalised, paste0(extension, ".gz"))) {
    candidates <- sprintf("%s.%s", stem, other)
    better <- !file.exists(files) & file.exists(candidates)
    files[better] <- candidates[better]
  }
  files
}

wfdb_sibling <- function(path, extension) {
  files <- with_extension(tools::file_path_sans_ext(without_gz(path)), extension)
  replace(files, extension == file_extension(path), path)
}

# A record may be named without an extension.
record_path <- function(path) {
  header <- with_extension(path, "hea")
  if (!utils::file_test("-f", path) && file.exists(header)) header else path
}

annotations_beside <- function(path) {
  files <- wfdb_sibling(path, wfdb_annotators)
  files[utils::file_test("-f", files)]
}

# The paths of the files that the header at `path` names: absolute, or from the header's folder.
named_files <- function(names, path) {
  is_absolute <- grepl("^([/\\\\]|[A-Za-z]:[/\\\\])", names, perl = TRUE)
  files <- file.path(normalizePath(dirname(path)), names)
  files[is_absolute] <- names[is_absolute]
  for (file in unique(files[!file.exists(files)])) {
    listed <- Filter(validEnc, dir(dirname(file)))
    alike <- listed[fold_case(without_gz(listed)) == fold_case(basename(file))]
    if (length(alike) == 1) files[files == file] <- file.path(dirname(file), alike)
  }
  files
}

segment_headers <- function(records, path) {
  named_files(sprintf("%s.hea", records), path)
}

# Where a header's signals are: in the headers of its segments, or in signal files. "~" is none.
wfdb_signal_files <- function(header, path) {
  if (header$segmented) {
    return(segment_headers(setdiff(wfdb_segment_list(header)$record, "~"), path))
  }
  names <- vapply(utils::head(header$lines, max(0, header$n_signals)), `[`, "", 1)
  named_files(setdiff(names, "~"), path)
}

# A header may come with annotations alone.
has_wfdb_signals <- function(header, path) {
  any(file.exists(wfdb_signal_files(header, path)))
}

# Every existing file that belongs to the recording at `path`: itself first, and for a WFDB record
# its header, its segments' headers, their signal files and its annotations. A header that cannot be
# read names nothing; the readers say why.
recording_files <- function(path) {
  named_by <- function(header_path) {
    if (!file.exists(header_path)) {
      return(character())
    }
    tryCatch(
      wfdb_signal_files(suppressMessages(read_wfdb_header(header_path)), header_path),
      avnode_error = function(error) character()
    )
  }
  path <- record_path(path)
  header <- wfdb_sibling(path, "hea")
  named <- named_by(header)
  segments <- named[file_extension(named) == "hea"]
  files <- c(path, header, named, unlist(lapply(segments, named_by)), annotations_beside(path))
  unique(normalizePath(files[utils::file_test("-f", files)]))
}
