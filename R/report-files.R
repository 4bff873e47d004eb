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

# The units of a table of estimates.
column_units <- function(columns) {
  patterns <- c(
    ms = "^([rd]_(min|delta|tau)|refractory|delay|cn_refractory)", s = "^time_", Hz = "^afr",
    "h of the day" = "^hour", bpm = "^heart_rate", "share, 0 to 1" = "_share"
  )
  unit <- rep("none", length(columns))
  for (name in names(patterns)) unit[grepl(patterns[[name]], columns)] <- name
  data.frame(column = as.character(columns), unit = unit)
}

settings_table <- function(settings) {
  describe <- function(x) {
    if (is.data.frame(x)) {
      return("a table")
    }
    if (is.atomic(x) && length(x) == 1) format(x, scientific = FALSE) else deparse1(x)
  }
  data.frame(setting = names(settings), value = vapply(settings, describe, ""), row.names = NULL)
}

plain_message <- function(condition) {
  trimws(gsub("\\s+", " ", cli::ansi_strip(conditionMessage(condition))))
}

# The `value` of `code`, and the package's messages and warnings on the way as `notes`.
collect_notes <- function(code, muffle = TRUE) {
  notes <- character()
  note <- function(condition) {
    notes <<- c(notes, plain_message(condition))
    if (muffle) rlang::cnd_muffle(condition)
  }
  value <- withCallingHandlers(code, avnode_message = note, avnode_warning = note)
  list(value = value, notes = notes)
}
