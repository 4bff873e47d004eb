# Which of the detector's peaks are beats, and which stretches cannot be read. Noise has peaks too,
# and one of them cannot be told from an odd beat, so each is judged with its neighbours.

# The fields of av_traits in src/core/ecg/qrs.h.
trait_names <- c("likeness", "fit", "sharp", "keen", "noise", "clutter", "restless", "twin")

some_traits <- function(traits, kept) {
  if (all(kept)) traits else lapply(traits, `[`, kept)
}

# No heart that still beats pauses for longer, in s.
max_pause_s <- 10

# `missing` has a row of `from` and `to` in s for each stretch without signal. Returns `is_beat`,
# the `unreadable` stretches, and a `reason` if there are no beats.
judge_peaks <- function(time, traits, missing, seconds) {
  noise <- is_smooth_noise(traits) | is_ventricular_flutter(traits) | is_alone(time, traits)
  is_smooth <- all(noise) || is_readable_by_chance(time, noise, seconds)
  noise[!noise] <- is_spiky_noise(time[!noise], some_traits(traits, !noise), mean(noise))
  reason <- if (sum(missing[, 2] - missing[, 1]) > seconds - 0.1) {
    "every lead is flat or missing"
  } else if (is_smooth) {
    "no QRS complexes stand out from the noise"
  } else if (all(noise)) {
    "the peaks share no shape, so they are noise"
  }
  if (!is.null(reason)) {
    whole <- data.frame(from = 0, to = seconds)
    return(list(is_beat = logical(length(time)), unreadable = whole, reason = reason))
  }
  lost <- rbind(
    missing, stretches_around(time, noise, seconds), hiding_stretches(time, traits, seconds)
  )
  list(is_beat = !noise, unreadable = join_stretches(lost[, 1], lost[, 2]))
}

# How little a peak stands out. The more it is like the others, the less it needs to.
murk_of <- function(traits) {
  traits$noise - 0.36 * pmax(0, traits$likeness)
}

is_smooth_noise <- function(traits) {
  murk <- murk_of(traits)
  noise <- bridge_runs(running_mean(murk, 6) > 0.25, 8)
  # The mean blurs the ends of a stretch, so there each peak speaks for itself.
  (noise & murk > -0.15) | (running_mean(noise, 4) > 0 & murk > 0.2) | running_mean(noise, 4) == 1
}

# One peak far from all others, or a few murky ones, for which distant beats must not vouch.
is_alone <- function(time, traits) {
  group <- cumsum(diff(c(-Inf, time)) > max_pause_s)
  size <- tabulate(group)[group]
  murk <- rowsum(murk_of(traits), group)[group] / size
  size < length(time) & (size == 1 | (size <= 12 & murk > 0.25))
}

# Six or more blunt waves with no baseline between them.
is_ventricular_flutter <- function(traits) {
  runs <- rle(running_mean(traits$restless, 3) > 0.14 & running_mean(traits$keen, 3) < 0.56)
  rep(runs$values & runs$lengths >= 6, runs$lengths)
}

# Unlike ectopy, spikes seldom have the usual shape and size or that of a recent spike. They come
# at random, with smaller ones between them. Stretches are judged first, and then all that remains.
# The more of a recording is noise, the less benefit of the doubt the rest gets.
is_spiky_noise <- function(time, traits, share_lost) {
  n <- length(time)
  if (n < 8) {
    return(logical(n))
  }
  rr <- log(diff(time))
  # Against the nearest of three intervals, as bigeminy and trigeminy are not random.
  change <- do.call(pmin, lapply(1:3, \(lag) abs(rr[-(1:3)] - rr[seq_len(n - 4) + 3 - lag])))
  usual <- traits$likeness > 0.85
  usual[usual] <- abs(diff(log(traits$fit[usual][c(1, seq_len(sum(usual)))]))) < 0.3
  signs <- list(
    usual = usual, twin = traits$twin < 0.1, noise = traits$noise,
    random = pmin(1, change)[pmax(1, seq_len(n) - 4)]
  )
  judge <- function(signs, doubt) {
    signs$usual < 0.22 + 0.3 * doubt & signs$twin < 0.45 & signs$noise > 0.14 &
      signs$random > 0.2 - 0.06 * doubt
  }
  noise <- bridge_runs(judge(lapply(signs, running_mean, 30), 0), 30)
  share_lost <- share_lost + (1 - share_lost) * mean(noise)
  is_remnant <- sum(!noise) < min(60, 0.1 * n)
  noise | is_remnant | judge(lapply(signs, \(x) mean(x[!noise])), (1 + share_lost) / 2)
}

# Smooth noise passes for readable now and then, but only for seconds.
is_readable_by_chance <- function(time, noise, seconds) {
  lost <- stretches_around(time, noise, seconds)
  lost <- join_stretches(lost[, 1], lost[, 2])
  readable <- c(lost$from, seconds) - c(0, lost$to)
  max(readable) < 15 && sum(readable) < 0.2 * seconds
}

# Fills the runs of FALSE between two TRUE that are no longer than `most`.
bridge_runs <- function(x, most) {
  runs <- rle(x)
  inner <- seq_along(runs$values) > 1 & seq_along(runs$values) < length(runs$values)
  rep(runs$values | (inner & runs$lengths <= most), runs$lengths)
}

# From halfway to the peak before each peak of noise, to halfway to the next.
stretches_around <- function(time, noise, seconds) {
  between <- c(0, time[-1] - diff(time) / 2, seconds)
  cbind(between[which(noise)], between[which(noise) + 1])
}

# Intervals that are too long for a pause, or long and noisy enough to hide a beat.
hiding_stretches <- function(time, traits, seconds) {
  edges <- c(-0.2, time, seconds + 0.2)
  rr <- diff(edges)
  usual <- exp(running_mean(log(rr), 8))
  hides <- which(rr > max_pause_s | (rr > pmax(1, 1.7 * usual) & c(traits$clutter, 0) > 0.45))
  cbind(edges[hides] + 0.2, edges[hides + 1] - 0.2)
}

join_stretches <- function(from, to) {
  ascending <- order(from)
  from <- from[ascending]
  to <- cummax(to[ascending])
  opens <- from > c(-Inf, to)[seq_along(to)]
  data.frame(from = from[opens], to = to[c(opens, TRUE)[-1]])
}
