# The third step of reading a table of samples: its rate and its gaps, from its own times. Of each
# block only the rows that tell something of the clock are kept, as its "marks".

# A stated rate and the times may differ by this share, as two clocks do.
max_rate_mismatch <- 0.02
# A step of this many usual steps is a gap or a pause between packets.
gap_steps <- 2.5
# The stamps of two packets may overlap by this much, in s.
max_overlap_s <- 0.1
# Stamps that are not each sample's own are compared this many times a second.
anchors_per_s <- 4

# A column's times as `seconds`, with any clock `start`. `unit` is that of plain numbers.
column_times <- function(table, column, unit) {
  table_moments(table, column) %||% if (unit %in% names(seconds_per_unit)) {
    list(seconds = table_numbers(table, column, allow_empty = TRUE) * seconds_per_unit[[unit]])
  }
}

# Only one unit gives a rate from 10 Hz to 10 kHz. Uneven steps of a beat's length are beats.
sample_time_unit <- function(text) {
  values <- parse_numbers(text)
  steps <- diff(values[!is.na(values)])
  if (is_counter(text)) {
    "samples"
  } else if (are_intervals(steps) && stats::mad(steps) > 0.01 * stats::median(steps)) {
    unit_by_size(median_positive(steps))
  } else {
    step <- max(0, typical_step(values), na.rm = TRUE)
    c("none", "s", "ms", "us", "ns")[findInterval(step, c(1e-9, 0.1, 100, 1e5)) + 1]
  }
}

# The step from row to row, whatever the gaps and packets.
typical_step <- function(values) {
  rows <- which(!is.na(values))
  lag <- max(1, min(1000, length(rows) %/% 3))
  stats::median(diff(values[rows], lag) / diff(rows, lag))
}

# From a sample: the `columns` that hold times and their `units`, the steadiest first, with its
# `step` and whether it is `steady`. Without times, any column that is a `counter`.
sample_clock <- function(table, timing) {
  clocks <- intersect(timing, columns_where(table, is_clock_column))
  columns <- intersect(timing, c(clocks, columns_where(table, is_numeric_column)))
  units <- vapply(columns, function(j) {
    if (j %in% clocks) "s" else stated_unit(table, j) %||% sample_time_unit(table[[j]])
  }, "")
  seconds <- Map(\(j, unit) quietly(column_times(table, j, unit))$seconds, columns, units)
  moving <- which(vapply(seconds, function(x) length(unique(x[!is.na(x)])) > 1, NA))
  if (length(moving) == 0) {
    return(list(counter = Find(function(j) is_counter(table[[j]]), timing)))
  }
  steady <- vapply(seconds[moving], is_steady_clock, NA)
  moving <- moving[order(!steady)]
  list(
    columns = columns[moving], units = units[moving], steady = any(steady),
    step = typical_step(seconds[[moving[1]]])
  )
}

# What is said of a sample or a block is said once more, of the whole table.
quietly <- function(code) {
  collect_notes(code)$value
}

# The marks of a block whose first row is sample `first`: their `table`, their `row` among all
# samples, and whether each is an `anchor` of loose stamps. Also the block's `usual` step.
clock_marks <- function(table, clock, first) {
  if (is.null(clock$columns)) {
    if (is.null(clock$counter)) {
      return(NULL)
    }
    odd <- which(!diff(parse_numbers(table[[clock$counter]])) %in% 1)
    rows <- sort(unique(c(1, odd, odd + 1, nrow(table))))
    return(list(table = table_rows(table, rows), row = first + rows - 1))
  }
  seconds <- quietly(column_times(table, clock$columns[1], clock$units[1]))$seconds
  stamped <- which(!is.na(seconds))
  steps <- diff(seconds[stamped])
  usual <- stats::median(steps)
  back <- steps < if (length(steps) >= 100) -max_overlap_s else 0
  odd <- which(back | steps > if (clock$steady) gap_steps * usual else max_change_step_s)
  anchors <- stamped[clock_anchors(cumsum(c(0, replace(steps, back, 1))))]
  rows <- sort(unique(c(stamped[c(1, odd, odd + 1, length(stamped))], anchors)))
  list(
    table = table_rows(table, rows), row = first + rows - 1, usual = usual,
    anchor = rows %in% anchors & (rows > 1 | first == 1), steady = is_steady_clock(seconds)
  )
}

# The `rate_hz`, `gaps` and clock `start` that the marks of all blocks show; NULL without any.
marked_sampling <- function(marks, clock) {
  if (any(vapply(marks, is.null, NA))) {
    return(NULL)
  }
  field <- function(name) unlist(lapply(marks, `[[`, name))
  once <- !duplicated(field("row"))
  table <- table_rows(bind_tables(lapply(marks, `[[`, "table")), once)
  rows <- field("row")[once]
  if (is.null(clock$columns)) {
    return(list(gaps = counted_gaps(parse_numbers(table[[clock$counter]]), rows)))
  }
  times <- Map(column_times, list(table), clock$columns, clock$units)
  seconds <- times[[1]]$seconds
  refuse <- function(why) {
    abort_table(table, "time", c(
      paste0("The times in {.file {path}} ", why, "."),
      i = "Give {.arg rate_hz} to ignore them."
    ))
  }
  line <- table_lines(table)[which(diff(seconds) < -max_overlap_s * (max(rows) > 100))[1] + 1]
  if (!is.na(line)) refuse("do not rise from sample to sample: they fall at line {line}")
  steady <- clock$steady && mean(field("steady")) >= 0.5
  used <- steady | field("anchor")[once]
  if (sum(used) < 3 - steady) refuse("change too seldom to give a sampling rate")
  usual <- if (steady) stats::median(field("usual"), na.rm = TRUE)
  sampling <- stamped_sampling(seconds[used], rows[used], usual)
  if (is.null(sampling)) refuse("do not rise from sample to sample")
  c(sampling, list(start = Find(function(x) isTRUE(x$start$hour >= 0), times)$start))
}

# `rows` have the times `seconds`. `usual` is the step of a steady clock, and NULL for a loose one.
stamped_sampling <- function(seconds, rows, usual) {
  elapsed <- diff(seconds)
  n <- diff(rows)
  lost <- if (is.null(usual)) {
    lost_packets(elapsed, n)
  } else {
    list(gap = n == 1 & elapsed > gap_steps * usual, jitter = 0)
  }
  span <- sum(elapsed[!lost$gap])
  rate_hz <- sum(n[!lost$gap]) / span
  if (!is.finite(rate_hz) || rate_hz <= 0) {
    return(NULL)
  }
  # A whole rate is kept if the times cannot tell it from theirs.
  doubt <- max(0.5, rate_hz * lost$jitter * sqrt(1 + sum(lost$gap)))
  if (abs(rate_hz - round(rate_hz)) * span < doubt) rate_hz <- max(1, round(rate_hz))
  n_lost <- pmax(1, round(elapsed * rate_hz - n))
  list(rate_hz = rate_hz, gaps = list(before = rows[-1][lost$gap], n = n_lost[lost$gap]))
}

# Where `rows` come to stand, once `gaps$n` lost samples are put `gaps$before` certain rows.
rows_after_gaps <- function(rows, gaps) {
  rows + c(0, cumsum(gaps$n))[findInterval(rows, gaps$before) + 1]
}

# A counter shows lost samples, even one that wraps round.
counted_gaps <- function(count, rows) {
  if (isTRUE(all(count == round(count)))) {
    steps <- diff(count)
    if (any(steps == min(count) - max(count))) steps <- steps %% (diff(range(count)) + 1)
    list(before = rows[-1], n = pmax(0, steps - diff(rows)))
  }
}

# The `rate_hz` and `gaps` to go by, of the rate that is `given`, `timed` or stated in the preamble.
table_sampling <- function(table, timed, given) {
  stated <- stated_rate(table)
  own <- timed$rate_hz %||% stated
  differs <- function(a, b) isTRUE(abs(a / b - 1) > max_rate_mismatch)
  if (differs(given, own)) {
    warn_table(table, "time", "{.file {path}} has a rate of {signif(own, 5)} Hz by its own account,
      and is read at {.code rate_hz = {given}}.")
  }
  if (!is.null(given)) {
    return(list(rate_hz = given))
  }
  if (differs(stated, own)) {
    abort_table(table, "time", c(
      "{.file {path}} states a rate of {stated} Hz, but its times give {signif(own, 5)} Hz.",
      i = "Say which is right with {.arg rate_hz}."
    ))
  }
  if (is.null(own)) {
    abort_table(table, "argument", "{.file {path}} has no column of times and states no sampling
      rate: give it in {.arg rate_hz}.")
  }
  if (is.null(timed$rate_hz)) {
    inform_table(table, "Read {.file {path}} at the {own} Hz that it states.")
  }
  list(rate_hz = own, gaps = timed$gaps)
}

# Packets come at least this often, in s: more seldom if their samples are all stamped on arrival.
max_packet_s <- c(spread = 2.5, on_arrival = 30)

# Whether the times come in bursts, as when samples are stamped a packet at a time.
is_bursty <- function(steps) {
  usual <- stats::median(steps)
  pauses <- steps > gap_steps * usual
  usual <= 0 || (sum(pauses) >= 3 && sum(steps[pauses]) > 0.2 * sum(steps) &&
    stats::median(diff(cumsum(steps)[pauses])) < max_packet_s[1 + (usual < 4e-4)])
}

# Whether each sample has its own true time.
is_steady_clock <- function(seconds) {
  steps <- diff(seconds)
  length(steps) > 0 && !anyNA(steps) && !is_bursty(steps) &&
    mean(steps < stats::median(steps) / gap_steps) < 0.001
}

# The loose stamps to go by: the first of each packet, or else a few each second.
clock_anchors <- function(seconds) {
  steps <- diff(seconds)
  if (length(steps) > 0 && is_bursty(steps)) {
    return(which(steps > max(gap_steps * stats::median(steps), typical_step(seconds) / 2)) + 1)
  }
  which(diff(c(-1, floor(anchors_per_s * cummax(seconds)))) > 0)
}

# A late packet is made up for within this many packets. A lost one is not.
packet_horizon <- 10

# Which steps between anchors, of `elapsed` s and `n` samples, hold a `gap`, and the `jitter` of the
# stamps in s.
lost_packets <- function(elapsed, n) {
  lag <- max(1, min(2 * packet_horizon, length(n) %/% 5))
  period <- stats::median(diff(cumsum(c(0, elapsed)), lag) / diff(cumsum(c(0, n)), lag))
  # Frequent gaps lengthen most stretches, but not most steps.
  single <- stats::median(elapsed / n)
  even <- stats::mad(elapsed / n) < 0.05 * single && mean(elapsed / n < 0.7 * single) < 0.01
  if (even && period > (1 + max_rate_mismatch) * single) period <- single
  excess <- elapsed - n * period
  offset <- c(0, cumsum(excess))
  jitter <- 2 * stats::mad(excess) + 0.001
  # A gap is more than one sample, most of a packet, and more than the jitter.
  least <- max(1.5 * period, 0.6 * stats::median(n) * period, jitter)
  gap <- logical(length(n))
  from <- 1
  for (i in which(excess > least)) {
    after <- offset[(i + 1):min(length(offset), i + packet_horizon)]
    gap[i] <- min(after) - min(offset[max(from, i - packet_horizon + 1):i]) > least
    if (gap[i]) from <- i + 1
  }
  list(gap = gap, jitter = jitter)
}
