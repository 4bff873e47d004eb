# Brings a table to one row for each sample.

# Sensors send samples in packets, and loggers may write a packet to a row: as a list in one cell,
# or in columns without names. Its stamp stays with its first sample.
unpacked_samples <- function(table) {
  is_list <- function(text) mean(grepl("([0-9][,;| ]+-?[0-9.]+.*?){3}", text, perl = TRUE)) > 0.9
  last <- ncol(table)
  wide <- which(rev(cumprod(rev(!nzchar(names(table))))) == 1)
  wide <- setdiff(c(wide[1] - 1, wide), c(NA, 0, 1))
  if (last >= 2 && is_list(utils::head(table[[last]], 20)) && !is_clock_column(table[[last]]) &&
    !last %in% named_intervals(table)) {
    between <- if (grepl("[;|]", table[[last]][1])) " *[;|] *" else "[, ]+"
    packets <- strsplit(trimws(gsub("[][]", "", table[[last]])), between)
    wide <- last
  } else if (length(wide) >= 4 && is_packet_block(table, wide)) {
    packets <- lapply(asplit(as.matrix(table[wide]), 1), function(cells) cells[nzchar(cells)])
  } else {
    return(table)
  }
  if (are_intervals(parse_numbers(unlist(utils::head(packets, 200))))) {
    return(table)
  }
  rows <- rep(seq_along(packets), lengths(packets))
  stamps <- lapply(unclass(table)[1], function(text) replace(text[rows], duplicated(rows), ""))
  new_table(
    c(stamps, list(unlist(packets, use.names = FALSE))), names(table)[c(1, wide[1])],
    attr(table, "lines")[rows], attr(table, "preamble")
  )
}

# In a packet each sample follows on from the one to its left. In a lead, from the one above it.
is_packet_block <- function(table, columns) {
  top <- lapply(unclass(table)[columns], function(text) parse_numbers(utils::head(text, 200)))
  top <- do.call(cbind, top)
  nrow(top) > 10 &&
    isTRUE(mean(abs(diff(c(t(top)))), na.rm = TRUE) < 0.6 * mean(abs(diff(top)), na.rm = TRUE))
}

# Without rows that were written twice, or a first row that only counts the samples.
sample_rows <- function(table, timing, path, call) {
  for (column in columns_named(table, "leads?|channels?|signal")) {
    names <- unique(utils::head(table[[column]], 1e6))
    if (length(names) %in% 2:max_ecg_signals && all(is_wordy(names))) {
      abort_avnode("format", c(
        "{.file {path}} holds the leads {.val {names}} in one column.",
        i = "Give each lead a column of its own."
      ), call = call)
    }
  }
  if (length(timing) == 0 || nrow(table) < 3) {
    return(table)
  }
  same <- function(text) c(FALSE, text[-1] == text[-length(text)])
  stamps <- unclass(table)[timing]
  tied <- Reduce(`&`, lapply(stamps, same))
  twice <- tied & if (any(tied)) Reduce(`&`, lapply(table, same)) else FALSE
  # Samples that share a stamp are also alike by chance, but then not nearly all of them.
  twice <- twice & sum(twice) >= 0.99 * sum(tied) & mean(tied) < 0.8
  if (any(twice)) warn_repeated(attr(table, "lines")[twice], path)
  twice[1] <- identical(nzchar(stamps[[1]][1:3]), c(FALSE, TRUE, TRUE))
  if (any(twice)) table_rows(table, which(!twice)) else table
}
