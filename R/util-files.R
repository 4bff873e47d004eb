# Files: writing results, reading what was stored, and paths.

make_folder <- function(path) {
  dir.create(path, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(path) || file.access(path, 2) != 0) {
    abort_avnode("file", "Cannot write to the folder {.file {path}}.")
  }
}

# Deletes exactly these files. unlink() would take `run[1]` for a pattern that matches `run1`, and
# says nothing when a file stays.
delete_files <- function(paths) {
  unlink(path.expand(paths), expand = FALSE)
  left <- paths[file.exists(paths)]
  if (length(left) > 0) abort_in_use(left[1])
}

abort_in_use <- function(path) {
  abort_avnode("file", "Cannot replace {.file {path}}. Is it open in another program?")
}

# `write(to)` fills a file beside `path`, which then takes its place: a reader never sees half.
write_atomically <- function(path, write) {
  partial <- tempfile(".partial-", dirname(path), paste0(".", tools::file_ext(path)))
  on.exit(delete_files(partial))
  write(partial)
  if (!suppressWarnings(file.rename(partial, path))) abort_in_use(path)
}

# A track is mostly numbers that compress badly: even the fastest level, used here, takes half a
# second for a day and saves under half.
write_rds <- function(object, path, compress = TRUE) {
  write_atomically(path, function(to) {
    connection <- if (compress) gzfile(to, "wb", compression = 1) else file(to, "wb")
    on.exit(close(connection))
    saveRDS(object, connection)
  })
}

# NULL if the file is absent or damaged.
read_stored <- function(path) {
  if (file.exists(path)) tryCatch(suppressWarnings(readRDS(path)), error = function(error) NULL)
}

# Whether each of the `files` in `out_dir` is among the `inputs`, a list of paths and other values.
is_input <- function(files, inputs, out_dir) {
  paths <- as.character(stats::na.omit(unlist(Filter(is.character, inputs))))
  normalizePath(file.path(out_dir, files), mustWork = FALSE) %in%
    normalizePath(paths, mustWork = FALSE)
}

is_absolute_path <- function(path) {
  grepl("^(~[^/\\\\]*|[A-Za-z]:)?[/\\\\]", path)
}

# Results go to colleagues and journals, and a path tells whose computer made them. So this takes
# out of `text` the folders in which the files at `paths` lie. `bytes` is TRUE for a file's lines,
# whose encoding is not known.
without_folders <- function(text, paths, bytes = FALSE) {
  paths <- as.character(stats::na.omit(unlist(paths, use.names = FALSE)))
  paths <- c(paths, normalizePath(paths[file.exists(paths)], "/"))
  folders <- unique(sub("[^/\\\\]*$", "", paths[is_absolute_path(paths)]))
  folders <- c(folders, chartr("/", "\\", folders))
  for (folder in folders[order(-nchar(folders, "bytes"))]) {
    if (nchar(folder, "bytes") == 1) break
    if (!bytes) folder <- normal_text(folder)
    text <- gsub(folder, "", text, fixed = TRUE, useBytes = bytes)
  }
  text
}

# Spreadsheets run text that starts like a formula, even in quotes.
as_csv_text <- function(column) {
  if (is.numeric(column) || is.logical(column)) {
    return(column)
  }
  distinct <- unique(column)
  sub("^([-=+@\t\r])", "'\\1", normal_text(distinct))[match(column, distinct)]
}

# The same bytes in every locale. Excel reads UTF-8 only after a byte order mark, which some
# programs take for part of the first heading, so a file has one only if it needs it.
write_csv_tables <- function(tables, out_dir) {
  for (name in names(tables)) {
    table <- lapply(tables[[name]], as_csv_text)
    names(table) <- as_csv_text(names(table))
    text <- c(names(table), unlist(lapply(Filter(is.character, table), unique), use.names = FALSE))
    write_atomically(file.path(out_dir, paste0(name, ".csv")), function(to) {
      if (length(table) == 0) {
        return(writeLines('""', to))
      }
      data.table::fwrite(
        table, to,
        quote = TRUE, sep = ",", dec = ".", na = "", logical01 = FALSE, scipen = 0,
        bom = !all(is_ascii(text)), nThread = csv_threads(table), showProgress = FALSE
      )
    })
  }
}

# Threads gain nothing for a small table.
csv_threads <- function(table) {
  if (sum(lengths(table)) < 1e6) 1 else engine_threads()
}

max_excel_rows <- 2^20 - 1

has_workbook <- function() {
  requireNamespace("openxlsx", quietly = TRUE)
}

write_workbook <- function(tables, path) {
  if (!has_workbook()) {
    return(inform_avnode("no_workbook", "There is no workbook, as openxlsx is not installed."))
  }
  fits <- vapply(tables, nrow, 0L) <= max_excel_rows
  if (!all(fits)) {
    inform_avnode("no_workbook", "{.field {names(tables)[!fits]}} is too long for Excel.")
  }
  # openxlsx writes numbers as R prints them, and text always as text.
  withr::local_options(OutDec = ".")
  sheets <- lapply(tables[fits], function(table) {
    is_text <- vapply(table, \(column) is.character(column) || is.factor(column), NA)
    table[is_text] <- lapply(table[is_text], normal_text)
    stats::setNames(table, normal_text(names(table)))
  })
  write_atomically(path, function(to) openxlsx::write.xlsx(sheets, to))
}

# Trained weights are data: each set is inst/weights/NAME.rds, which a script in tools/ makes.

weights_in_use <- new.env(parent = emptyenv())

# Reads a set on first use. `unpack` turns what is stored into what is kept in memory.
trained_weights <- function(name, unpack = identity) {
  if (is.null(weights_in_use[[name]])) {
    path <- system.file("weights", paste0(name, ".rds"), package = "avnode", mustWork = TRUE)
    weights_in_use[[name]] <- unpack(readRDS(path))
  }
  weights_in_use[[name]]
}
