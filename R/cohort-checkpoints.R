# How each recording's result is kept for a later run, and known to be still valid.

# Everything that decides a recording's result. Files count by their content, wherever they lie.
recording_key <- function(row, settings) {
  source <- row_source(row, settings)
  content <- function(value) {
    if (rlang::is_string(value) && utils::file_test("-f", value)) {
      return(unname(tools::md5sum(value)))
    }
    if (is.data.frame(value)) lapply(value, identity) else value
  }
  files <- intersect(names(source$arguments), c("afr", "rhythm"))
  source$arguments[files] <- lapply(source$arguments[files], content)
  list(
    row = unlist(row[c("patient", "treatment", "afr")], use.names = FALSE),
    content = lapply(recording_files(row$path), content), arguments = source$arguments,
    tables = lapply(source[c("edits_file", "edits", "periods")], content), settings = settings
  )
}

# A hash of the ids, so that neither the order of rows nor other rows change a recording's seed. It
# also names the stored files, so it must stay as it is.
id_hash <- function(row, seed) {
  codes <- utf8ToInt(enc2utf8(paste0(row$patient, "\t", row$treatment, row$repeat_id)))
  Reduce(function(hash, code) (hash * 1009 + code) %% .Machine$integer.max, codes, seed)
}

# A recording's file of the kind `suffix`, from the cohort's folder.
recording_file <- function(row, suffix) {
  name <- substr(gsub("[^A-Za-z0-9]+", "-", paste(row$patient, row$treatment), perl = TRUE), 1, 60)
  file.path("recordings", sprintf("%s-%08x-%s", name, id_hash(row, 0), suffix))
}

checkpoint_path <- function(row, out_dir, suffix) {
  file.path(out_dir, recording_file(row, paste0(suffix, ".rds")))
}

# The stored result if it is for this `key`, or NULL.
read_checkpoint <- function(path, key) {
  stored <- read_stored(path)
  if (identical(stored$key, key)) stored
}

# NULL if the file is absent or damaged.
read_stored <- function(path) {
  if (file.exists(path)) tryCatch(suppressWarnings(readRDS(path)), error = function(error) NULL)
}
