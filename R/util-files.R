# Writes results to disk.

make_folder <- function(path, call = caller_env()) {
  dir.create(path, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(path) || file.access(path, 2) != 0) {
    abort_avnode("file", "Cannot write to the folder {.file {path}}.", call = call)
  }
}

# `write(to)` fills a file beside `path`, which then takes its place: a reader never sees half.
write_atomically <- function(path, write) {
  partial <- tempfile(".partial-", dirname(path), paste0(".", tools::file_ext(path)))
  on.exit(unlink(partial))
  write(partial)
  if (!suppressWarnings(file.rename(partial, path))) {
    abort_avnode(
      "file", "Cannot replace {.file {path}}. Is it open in another program?",
      call = NULL
    )
  }
}

# Spreadsheets run text that starts like a formula, even in quotes.
as_csv_text <- function(column) {
  if (is.numeric(column) || is.logical(column)) column else sub("^([-=+@\t\r])", "'\\1", column)
}

write_csv_tables <- function(tables, out_dir) {
  for (name in names(tables)) {
    table <- tables[[name]]
    table[] <- lapply(table, as_csv_text)
    write_atomically(file.path(out_dir, paste0(name, ".csv")), function(to) {
      utils::write.csv(table, to, row.names = FALSE, na = "", fileEncoding = "UTF-8")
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
  write_atomically(path, function(to) openxlsx::write.xlsx(tables[fits], to))
}
