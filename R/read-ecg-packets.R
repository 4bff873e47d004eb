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
