# The third step of reading a table of samples: its rate and its gaps, from its own times. A clock
# is "steady" if each sample has its own true time, and else "loose" (see below). Of each
# block only the rows that tell something of the clock are kept, as its "marks".

# A stated rate and the times may differ by this share, as two clocks do.
max_rate_mismatch <- 0.02
# The stamps of two packets may overlap by this much, in s, in a table long enough for packets.
max_overlap_s <- 0.1
min_packet_rows <- 100
# Steps that vary by more than this share are not those of a sampling clock.
max_step_variation <- 0.01
# The smallest step in each unit. Only one unit gives a rate from 10 Hz to 10 kHz.
min_sample_steps <- c(none = 0, s = 1e-9, ms = 0.1, us = 100, ns = 1e5)

# The unit of a column of times that states none. Uneven steps of a beat's length are beats.
sample_time_unit <- function(text) {
  values <- parse_numbers(text)
  steps <- diff(values[!is.na(values)])
  usual <- stats::median(steps)
  if (is_counter(text)) {
    "samples"
  } else if (are_intervals(steps) && stats::mad(steps) > max_step_variation * usual) {
    unit_by_size(median_positive(steps))
  } else {
    step <- max(0, typical_step(values), na.rm = TRUE)
    names(min_sample_steps)[findInterval(step, min_sample_steps)]
  }
}

# From a sample: the `columns` that hold times and their `units`, the steadiest first, with its
# `step` and whether it is `steady`. Without times, any column that is a `counter`.
sample_clock <- function(table, timing) {
  clocks <- intersect(timing, columns_where(table, is_clock_column))
  columns <- intersect(timing, c(clocks, columns_where(table, is_numeric_column)))
  units <- vapply(columns, function(j) {
    if (j %in% clocks) "s" else stated_unit(table, j) %||% sample_time_unit(table[[j]])
  }, "")
  seconds <- Map(part_seconds, list(table), columns, units)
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

# The times of a sample or a block. Messages about them wait until the whole table is judged.
part_seconds <- function(table, column, unit) {
  collect_notes(column_times(table, column, unit))$value$seconds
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
  seconds <- part_seconds(table, clock$columns[1], clock$units[1])
  stamped <- which(!is.na(seconds))
  steps <- diff(seconds[stamped])
  usual <- stats::median(steps)
  back <- steps < if (length(steps) >= min_packet_rows) -max_overlap_s else 0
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
  once <- !duplicated(gathered(marks, "row"))
  table <- table_rows(bind_tables(lapply(marks, `[[`, "table")), once)
  rows <- gathered(marks, "row")[once]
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
  overlap_s <- if (max(rows) > min_packet_rows) max_overlap_s else 0
  line <- table_lines(table)[which(diff(seconds) < -overlap_s)[1] + 1]
  if (!is.na(line)) refuse("do not rise from sample to sample: they fall at line {line}")
  steady <- clock$steady && mean(gathered(marks, "steady")) >= 0.5
  used <- steady | gathered(marks, "anchor")[once]
  if (sum(used) < if (steady) 2 else 3) refuse("change too seldom to give a sampling rate")
  usual <- if (steady) stats::median(gathered(marks, "usual"), na.rm = TRUE)
  sampling <- stamped_sampling(seconds[used], rows[used], usual, refuse)
  c(sampling, list(start = Find(function(x) isTRUE(x$start$hour >= 0), times)$start))
}

# `rows` have the times `seconds`. `usual` is the step of a steady clock, and NULL for a loose one.
stamped_sampling <- function(seconds, rows, usual, refuse) {
  elapsed <- diff(seconds)
  n <- diff(rows)
  lost <- if (is.null(usual)) {
    lost_packets(elapsed, n)
  } else {
    list(gap = n == 1 & elapsed > gap_steps * usual, jitter = 0)
  }
  span <- sum(elapsed[!lost$gap])
  rate_hz <- sum(n[!lost$gap]) / span
  if (!is.finite(rate_hz) || rate_hz <= 0) refuse("do not rise from sample to sample")
  # A whole rate is kept if it misses the count of samples by no more than rounding or jitter.
  tolerance <- max(0.5, rate_hz * lost$jitter * sqrt(1 + sum(lost$gap)))
  if (abs(rate_hz - round(rate_hz)) * span < tolerance) rate_hz <- max(1, round(rate_hz))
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

# Loose clocks -------------------------------------------------------------------------------------

# Samples that are stamped a packet at a time, or as they arrive. Their rate and their gaps follow
# from a few of the stamps, the "anchors".

# Without packets, there are this many anchors a second.
anchors_per_s <- 4
# Times come in bursts if at least this many pauses take over this share of the time.
min_pauses <- c(count = 3, share = 0.2)
# Packets come at least this often, in s: more seldom if their samples are all stamped on arrival.
max_packet_s <- c(spread = 2.5, on_arrival = 30)
# A shorter step than this, in s, is the time that a logger takes to write a row.
max_arrival_step_s <- 4e-4
# A steady clock has under this share of steps that are far too short.
max_short_step_share <- 0.001

# Whether the times come in bursts, as when samples are stamped a packet at a time.
is_bursty <- function(steps) {
  usual <- stats::median(steps)
  pauses <- steps > gap_steps * usual
  many <- sum(pauses) >= min_pauses[["count"]] &&
    sum(steps[pauses]) > min_pauses[["share"]] * sum(steps)
  longest_s <- max_packet_s[[if (usual < max_arrival_step_s) "on_arrival" else "spread"]]
  usual <= 0 || (many && stats::median(diff(cumsum(steps)[pauses])) < longest_s)
}

is_steady_clock <- function(seconds) {
  steps <- diff(seconds)
  length(steps) > 0 && !anyNA(steps) && !is_bursty(steps) &&
    mean(steps < stats::median(steps) / gap_steps) < max_short_step_share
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
# Packets come evenly if their pace has under this relative `spread`, and under this `share` of them
# come `early`, after less than that part of the usual time, as those do that follow a late one.
even_packets <- list(spread = 0.05, share = 0.01, early = 0.7)
# A gap is more than one sample and most of a packet.
min_gap <- c(samples = 1.5, packets = 0.6)
# Stamps are commonly rounded to this, in s.
stamp_rounding_s <- 0.001

# The time from sample to sample, from anchors that are `elapsed` s and `n` samples apart. Stretches
# even out late packets. Frequent gaps lengthen most stretches, but not most single steps.
sample_period <- function(elapsed, n) {
  lag <- max(1, min(2 * packet_horizon, length(n) %/% 5))
  by_stretches <- stats::median(diff(cumsum(c(0, elapsed)), lag) / diff(cumsum(c(0, n)), lag))
  pace <- elapsed / n
  by_steps <- stats::median(pace)
  even <- stats::mad(pace) < even_packets$spread * by_steps &&
    mean(pace < even_packets$early * by_steps) < even_packets$share
  if (even && by_stretches > (1 + max_rate_mismatch) * by_steps) by_steps else by_stretches
}

# Which steps between anchors hold a `gap`, and the `jitter` of the stamps in s.
lost_packets <- function(elapsed, n) {
  period <- sample_period(elapsed, n)
  excess <- elapsed - n * period
  offset <- c(0, cumsum(excess))
  jitter <- 2 * stats::mad(excess) + stamp_rounding_s
  least <- max(min_gap * c(1, stats::median(n)) * period, jitter)
  gap <- logical(length(n))
  from <- 1
  for (i in which(excess > least)) {
    after <- offset[(i + 1):min(length(offset), i + packet_horizon)]
    gap[i] <- min(after) - min(offset[max(from, i - packet_horizon + 1):i]) > least
    if (gap[i]) from <- i + 1
  }
  list(gap = gap, jitter = jitter)
}
