# Brings a table to one row for each sample.

# Sensors send samples in packets, and loggers may write a packet to a row: as a list in one cell,
# or in columns without names. Returns the packet's first `column` and, for a list, what stands
# `between` its samples; NULL for a table without packets.
packet_layout <- function(table) {
  top <- top_rows(table, n_probe_lines)
  last <- ncol(top)
  wide <- which(seq_len(last) >= max(2, which(nzchar(names(top)))))
  has_lists <- last >= 2 && mostly(grepl("([0-9][,;| ]+-?[0-9.]+.*?){3}", top[[last]]))
  packets <- if (has_lists && !is_clock_column(top[[last]]) && !last %in% named_intervals(top)) {
    list(column = last, between = if (grepl("[;|]", top[[last]][1])) " *[;|] *" else "[, ]+")
  } else if (length(wide) >= min_packet_samples && is_packet_block(top[wide])) {
    list(column = wide[1])
  }
  if (!is.null(packets) && !are_intervals(parse_numbers(unpacked_samples(top, packets)[[2]]))) {
    packets
  }
}

# Fewer columns without a name than this are leads.
min_packet_samples <- 4
# In a packet each sample follows on from the one to its left, and in a lead from the one above it.
# So over more than `min_rows`, the steps along the rows are under this `ratio` of those downwards.
packet_block <- list(min_rows = 10, ratio = 0.6)

is_packet_block <- function(columns) {
  top <- do.call(cbind, lapply(unname(columns), parse_numbers))
  mean_step <- function(x) mean(abs(diff(x)), na.rm = TRUE)
  nrow(top) > packet_block$min_rows &&
    isTRUE(mean_step(c(t(top))) < packet_block$ratio * mean_step(top))
}

# A table of stamps and samples. A packet's stamp stays with its first sample.
unpacked_samples <- function(table, packets) {
  if (is.null(packets)) {
    return(table)
  }
  if (is.null(packets$between)) {
    cells <- do.call(rbind, lapply(unname(table)[packets$column:ncol(table)], time_text))
    rows <- col(cells)[cells != ""]
    samples <- cells[cells != ""]
  } else {
    cells <- strsplit(trimws(gsub("[][()]", "", table[[packets$column]])), packets$between)
    rows <- rep(seq_along(cells), lengths(cells))
    samples <- unlist(cells)
  }
  new_table(
    list(replace(time_text(table[[1]])[rows], duplicated(rows), ""), samples),
    names(table)[c(1, packets$column)], table_lines(table)[rows], table_source(table)
  )
}

check_one_lead_a_column <- function(table) {
  for (column in columns_named(table, "leads?|channels?|signal")) {
    names <- if (is.character(table[[column]])) unique(table[[column]])
    if (length(names) %in% 2:max_ecg_signals && all(is_wordy(names))) {
      abort_table(table, "format", c(
        "{.file {path}} holds the leads {.val {names}} in one column.",
        i = "Give each lead a column of its own."
      ))
    }
  }
}

# Samples that share a stamp are also alike by chance, but then not the share `alike` of them. Where
# the share `tied` of all rows have the stamp before them, nothing can be told.
repeat_shares <- c(alike = 0.99, tied = 0.8)

# Rows that were written twice.
repeated_samples <- function(table, timing) {
  same <- function(columns) {
    columns <- c(columns, Filter(length, lapply(columns, stamp_seconds)))
    Reduce(`&`, lapply(columns, \(x) c(FALSE, x[-1] == x[-length(x)])), length(columns) > 0)
  }
  tied <- same(table[timing])
  twice <- if (any(tied) && nrow(table) > 2) which(tied & same(table))
  all_alike <- length(twice) >= repeat_shares[["alike"]] * sum(tied)
  if (all_alike && mean(tied) < repeat_shares[["tied"]]) twice
}
