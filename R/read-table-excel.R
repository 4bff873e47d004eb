# Reads a sheet of an Excel workbook into a matrix of cells, whose row names are row numbers.

excel_format <- function(path) {
  bytes <- first_bytes(path)
  if (starts_with_bytes(bytes, c(0x50, 0x4b, 3, 4))) {
    "xlsx"
  } else if (starts_with_bytes(bytes, c(0xd0, 0xcf, 0x11, 0xe0))) {
    "xls"
  }
}

excel_column_text <- function(column) {
  is_time <- vapply(column, inherits, NA, "POSIXct")
  is_number <- !is_time & vapply(column, is.numeric, NA)
  other <- !is_time & !is_number
  text <- character(length(column))
  text[is_time] <- time_text(.POSIXct(as.numeric(unlist(column[is_time])), "UTC"))
  text[is_number] <- format_number(unlist(column[is_number]))
  text[other] <- vapply(column[other], as.character, "")
  ifelse(is.na(text), "", trimws(text, whitespace = "[\\h\\v]"))
}

# The sheets `names` of a workbook, or all, as a named list of tables. Empty ones are left out.
excel_sheets <- function(path, names) {
  rlang::check_installed("readxl", "to read Excel workbooks.")
  check_file_size(path, max_binary_bytes)
  file <- content_file(path)
  read <- if (excel_format(path) == "xlsx") readxl::read_xlsx else readxl::read_xls
  sheets <- rlang::try_fetch(
    lapply(
      rlang::set_names(as.list(names %||% readxl::excel_sheets(file))), read,
      path = file, range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE,
      col_types = "list", .name_repair = "minimal", progress = FALSE
    ),
    error = \(error) abort_avnode("format", "Cannot read workbook {.file {path}}.", parent = error)
  )
  sheets <- Filter(nrow, sheets)
  if (length(sheets) == 0) abort_avnode("format", "{.file {path}} holds no data.")
  sheets
}

excel_text <- function(table) {
  cells <- do.call(cbind, lapply(unname(as.list(table)), excel_column_text))
  rownames(cells) <- seq_len(nrow(cells))
  cells
}

excel_comment_pattern <- "^#[^0-9N]"

# As text_cells(). Unless a sheet is named, the one with the most rows: others tend to hold notes.
excel_cells <- function(path, options) {
  sheets <- excel_sheets(path, options$sheet)
  longest <- which.max(vapply(sheets, nrow, 0L))
  if (length(sheets) > 1) {
    inform_avnode("inferred", "Reading the longest sheet of {.file {path}},
      {.val {names(longest)}}.")
  }
  cells <- excel_text(sheets[[longest]])
  list(
    cells = cells[
!grepl(excel_comment_pattern, cells[, 1]), , drop = FALSE],
    lines = apply(utils::head(cells, max_preamble_lines), 1, paste, collapse = "\t")
  )
}
