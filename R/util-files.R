# Writes results to disk.

make_folder <- function(path, call = caller_env()) {
  dir.create(path, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(path) || file.access(path, 2) != 0) {
    abort_avnode("file", "Cannot write to the folder {.file {path}}.", call = call)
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
  abort_avnode("file", "Cannot replace {.file {path}}. Is it open in another program?", call = NULL)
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

# Spreadsheets run text that starts like a formula, even in quotes.
as_csv_text <- function(column) {
  if (is.numeric(column) || is.logical(column)) {
    return(column)
  }
  sub("^([-=+@\t\r])", "'\\1", normal_text(column))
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
        bom = !all(is_ascii(text)), nThread = 1, showProgress = FALSE
      )
    })
  }
}

max_excel_rows <- 2^20 - 1

write_workbook <- function(tables, path) {
  if (!requireNamespace("openxlsx", quietly = TRUE)) {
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
