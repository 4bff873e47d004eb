# Tables of samples: a column for each lead, and perhaps columns of times or sample numbers.

is_counter <- function(text) {
  mostly(first_steps(text) == 1)
}

# Columns that count time: by their name, as clock times, or as a first column that only rises.
ecg_time_columns <- function(table) {
  steps <- lapply(table, first_steps)
  falling <- vapply(steps, function(step) sum(step < 0), 0)
  rising <- vapply(steps, function(step) sum(step > 0), 0)
  leads <- which(is_surface_lead(names(table)))
  named <- columns_named(table, time_words, "ms|ns|us|index|min|nseq")
  counting <- if (ncol(table) > 1) {
    c(if (falling[1] == 0 && rising[1] > 0) 1, setdiff(columns_where(table, is_counter), leads))
  }
  # A signal falls about as often as it rises, and a clock only where its packets overlap.
  named <- setdiff(named, c(leads, which(falling > rising / 4)))
  sort(unique(c(named, counting, columns_where(table, is_clock_column))))
}

read_ecg_table <- function(layout, options) {
  leads <- layout[["asked"]] %||% options$leads
  blank <- blank_columns(layout$sample)
  filled <- function(table) table_columns(table, setdiff(seq_along(table), blank))
  packets <- packet_layout(filled(layout$sample))
  if (!is.null(packets)) layout$kinds <- "text"
  sample <- unpacked_samples(filled(layout$sample), packets)
  timing <- ecg_time_columns(sample)
  check_one_lead_a_column(sample)
  columns <- lead_columns(sample, timing, leads)
  # The first row may only count the samples.
  skipped <- length(timing) > 0 && identical(nzchar(sample[[timing[1]]][1:3]), c(FALSE, TRUE, TRUE))
  # With `rate_hz`, times that cannot be read are passed over.
  unless_given <- function(code) {
    if (is.null(options$rate_hz)) code else tryCatch(code, avnode_error = function(error) NULL)
  }
  kept <- setdiff(seq_len(nrow(sample)), c(if (skipped) 1, repeated_samples(sample, timing)))
  clock <- unless_given(sample_clock(table_rows(sample, kept), timing))

  # The samples wait on disk until their number is known, so that they are in memory only once.
  store <- withr::local_tempfile()
  connection <- withr::local_connection(file(store, "w+b"))
  n <- 0
  last_row <- NULL
  blocks <- map_table_blocks(layout, function(table) {
    # Each block starts with the row before it, or else with the row to skip.
    table <- bind_tables(c(last_row, list(unpacked_samples(filled(table), packets))))
    check_one_lead_a_column(table)
    twice <- repeated_samples(table, timing)
    repeated <- table_lines(table)[twice]
    if (n == 0 && skipped) twice <- c(1, twice)
    if (length(twice) > 0) table <- table_rows(table, -twice)
    marks <- unless_given(clock_marks(table, clock, max(1, n)))
    new <- seq_len(nrow(table)) > (n > 0)
    samples <- lapply(unname(columns), \(j) table_numbers(table, j, allow_empty = TRUE)[new])
    samples <- do.call(cbind, samples)
    serialize(samples, connection, xdr = FALSE)
    n <<- n + sum(new)
    last_row <<- list(table_rows(table, nrow(table)))
    list(
      marks = marks, repeated = repeated, n = sum(new), levels = lead_levels(samples),
      whole = all(samples == round(samples) & abs(samples) <= .Machine$integer.max, na.rm = TRUE)
    )
  })
  warn_repeated(sample, gathered(blocks, "repeated"))
  timed <- unless_given(marked_sampling(gathered(blocks, "marks", list), clock))
  sampling <- table_sampling(sample, timed, options$rate_hz)
  used <- used_leads(names(columns), gathered(blocks, "levels", rbind), leads)
  samples <- stored_samples(connection, blocks, used, sampling$gaps)
  start <- timed$start %||% stated_start(sample) %||% new_start()
  new_ecg(names(columns)[used], sampling$rate_hz, nrow(samples), start, samples = samples)
}

# One element of each of the `parts`, joined by `bind`.
gathered <- function(parts, name, bind = c) {
  do.call(bind, lapply(parts, `[[`, name))
}

# The matrix of the leads that are `used`, with NA in the `gaps`. Whole numbers take half the
# memory.
stored_samples <- function(connection, blocks, used, gaps) {
  n_rows <- sum(gathered(blocks, "n"), gaps$n)
  check_value_count(n_rows * length(used), "Split the table, or choose {.arg leads}.")
  mode <- if (all(gathered(blocks, "whole"))) "integer" else "double"
  samples <- matrix(as.vector(NA, mode), n_rows, length(used))
  done <- 0
  for (block in blocks) {
    rows <- rows_after_gaps(done + seq_len(block$n), gaps)
    samples[rows, ] <- as.vector(unserialize(connection)[, used], mode)
    done <- done + block$n
    # R would let its garbage grow in proportion to the matrix.
    if (length(blocks) > 1) gc(full = FALSE)
  }
  samples
}

# The columns that may be leads, named.
lead_columns <- function(table, timing, leads) {
  is_empty <- lengths(lapply(table, first_values, 1)) == 0
  empty_leads <- which(is_empty & is_surface_lead(names(table)))
  columns <- sort(setdiff(c(columns_where(table, is_numeric_column), empty_leads), timing))
  if (is.null(leads) && !holds_samples(table)) refuse_beat_table(table, columns)
  if (length(columns) == 0) abort_table(table, "column", "{.file {path}} holds no lead.")
  chosen <- choose_leads(names(table)[columns], leads)
  stats::setNames(columns[chosen], names(chosen))
}

# Up to three distinct values of each lead.
lead_levels <- function(samples) {
  apply(samples, 2, function(x) {
    levels <- unique(utils::head(x, n_probe_lines))
    (if (length(levels) > 2) levels else unique(x))[c(1, 2, 3)]
  })
}

# Digital inputs and markers have two levels at most.
used_leads <- function(names, levels, leads) {
  varied <- apply(levels, 2, function(x) length(unique(x[!is.na(x)])) > 2)
  which(varied | is_surface_lead(names) | !any(varied) | !is.null(leads), useNames = FALSE)
}

refuse_beat_table <- function(table, columns) {
  is_series <- ncol(table) == 1 && nrow(table) > min_judged_rows
  content <- if (length(columns) > 0 && all(columns %in% columns_where(table, is_peak_flags))) {
    "a flag at each beat"
  } else if (length(named_intervals(table)) > 0 && !any(is_surface_lead(names(table)))) {
    "RR intervals"
  } else if (is_series && column_look(table[[1]]) == "time") {
    "beat times or sample numbers"
  }
  if (!is.null(content)) abort_content(table_source(table)$path, content, "read_rr")
}

# Rows ---------------------------------------------------------------------------------------------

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
