# Which of the detector's peaks are beats, and which stretches cannot be read. Noise has peaks too,
# and one of them cannot be told from an odd beat, so each is judged with its neighbours. The limits
# were set on the recordings and the kinds of noise that vignette("validation") lists.

# The fields of av_traits in src/core/ecg/qrs.h.
trait_names <- c(
  "likeness", "fit", "sharp_height", "sharpness", "noise", "mean_height", "baseline_motion",
  "distance_to_recent"
)

some_traits <- function(traits, kept) {
  if (all(kept)) traits else lapply(traits, `[`, kept)
}

# No heart that still beats pauses for longer, in s.
max_pause_s <- 10
# Less signal than this, in s, is only the rounding of the stretches that are missing.
min_signal_s <- 0.1

# `missing` has a row of `from` and `to` in s for each stretch without signal. Returns `is_beat`,
# the `unreadable` stretches, and a `reason` if there are no beats.
judge_peaks <- function(time, traits, missing, seconds) {
  noise <- is_smooth_noise(traits) | is_ventricular_flutter(traits) | is_alone(time, traits)
  is_smooth <- all(noise) || is_readable_by_chance(time, noise, seconds)
  noise[!noise] <- is_spiky_noise(time[!noise], some_traits(traits, !noise), mean(noise))
  reason <- if (sum(missing[, 2] - missing[, 1]) > seconds - min_signal_s) {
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

# The noise around a peak as a share of its height, less a credit for being like the other peaks.
# A clean beat scores about -0.3.
noise_score <- function(traits, likeness_credit = 0.36) {
  traits$noise - likeness_credit * pmax(0, traits$likeness)
}

# Peaks whose mean score is above `stretch` are noise. At the ends of such a stretch, a peak is
# still a beat below `clean`, and one just outside is noise above `noisy`.
noise_score_limits <- c(clean = -0.15, noisy = 0.2, stretch = 0.25)

# Reaches and gaps are counted in peaks.
is_smooth_noise <- function(traits, reach = 6, max_gap = 8, end_reach = 4) {
  score <- noise_score(traits)
  limit <- as.list(noise_score_limits)
  noise <- bridge_runs(running_mean(score, reach) > limit$stretch, max_gap)
  # The mean blurs the ends of a stretch, so there each peak speaks for itself.
  share_near <- running_mean(noise, end_reach)
  (noise & score > limit$clean) | (share_near > 0 & score > limit$noisy) | share_near == 1
}

# One peak far from all others, or a few noisy ones, for which distant beats must not vouch.
is_alone <- function(time, traits, max_few = 12) {
  group <- cumsum(diff(c(-Inf, time)) > max_pause_s)
  size <- tabulate(group)[group]
  is_noisy <- rowsum(noise_score(traits), group)[group] / size > noise_score_limits[["stretch"]]
  size < length(time) & (size == 1 | (size <= max_few & is_noisy))
}

# A run of waves that are nearly as blunt as T waves, with no resting baseline between them.
is_ventricular_flutter <- function(traits, min_waves = 6, reach = 3, max_resting_motion = 0.14,
                                   min_qrs_sharpness = 0.56) {
  runs <- rle(
    running_mean(traits$baseline_motion, reach) > max_resting_motion &
      running_mean(traits$sharpness, reach) < min_qrs_sharpness
  )
  rep(runs$values & runs$lengths >= min_waves, runs$lengths)
}

# Unlike ectopic beats, spikes seldom have the `usual` shape and size, and a recent one is seldom
# `repeated`. They have `noise` between them, and come at `random`.
spike_signs <- function(time, traits, min_likeness = 0.85, max_log_size_change = 0.3,
                        max_repeat_distance = 0.1) {
  n <- length(time)
  rr <- log(diff(time))
  # Against the nearest of three intervals, as bigeminy and trigeminy are not random.
  change <- do.call(pmin, lapply(1:3, \(lag) abs(rr[-(1:3)] - rr[seq_len(n - 4) + 3 - lag])))
  usual <- traits$likeness > min_likeness
  size <- log(traits$fit[usual][c(1, seq_len(sum(usual)))])
  usual[usual] <- abs(diff(size)) < max_log_size_change
  list(
    usual = usual, repeated = traits$distance_to_recent < max_repeat_distance, noise = traits$noise,
    random = pmin(1, change)[pmax(1, seq_len(n) - 4)]
  )
}

# The means of the signs at which peaks are spikes: where nothing else speaks against them, and
# where all the rest of the recording is noise.
spike_limits <- rbind(
  alone = c(usual = 0.22, repeated = 0.45, noise = 0.14, random = 0.2),
  among_noise = c(usual = 0.52, repeated = 0.45, noise = 0.14, random = 0.14)
)

# `suspicion` moves the limits from the first row, at 0, to the second, at 1.
are_spikes <- function(signs, suspicion) {
  limit <- as.list(drop(c(1 - suspicion, suspicion) %*% spike_limits))
  signs$usual < limit$usual & signs$repeated < limit$repeated & signs$noise > limit$noise &
    signs$random > limit$random
}

# Stretches are judged first, and then all that remains. The more of a recording is noise, the less
# benefit of the doubt the rest gets, and a remnant of a few peaks gets none.
is_spiky_noise <- function(time, traits, share_lost, min_peaks = 8, reach = 30,
                           max_remnant = c(peaks = 60, share = 0.1)) {
  n <- length(time)
  if (n < min_peaks) {
    return(logical(n))
  }
  signs <- spike_signs(time, traits)
  noise <- bridge_runs(are_spikes(lapply(signs, running_mean, reach), suspicion = 0), reach)
  share_lost <- share_lost + (1 - share_lost) * mean(noise)
  is_remnant <- sum(!noise) < min(max_remnant[["peaks"]], max_remnant[["share"]] * n)
  rest <- lapply(signs, \(sign) mean(sign[!noise]))
  noise | is_remnant | are_spikes(rest, suspicion = (1 + share_lost) / 2)
}

# Smooth noise passes for readable now and then, but only for seconds.
is_readable_by_chance <- function(time, noise, seconds, max_stretch_s = 15, max_share = 0.2) {
  lost <- stretches_around(time, noise, seconds)
  lost <- join_stretches(lost[, 1], lost[, 2])
  readable <- c(lost$from, seconds) - c(0, lost$to)
  max(readable) < max_stretch_s && sum(readable) < max_share * seconds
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

# An interval may hide a beat if it is nearly twice the usual one and over a second, and its mean
# height is nearly half that of a beat.
hiding_limits <- list(times_usual = 1.7, seconds = 1, mean_height = 0.45)

# Intervals that are too long for a pause, or may hide a beat, less the `beat_s` at each end that
# belong to the beats.
hiding_stretches <- function(time, traits, seconds, beat_s = 0.2, reach = 8) {
  edges <- c(-beat_s, time, seconds + beat_s)
  rr <- diff(edges)
  usual <- exp(running_mean(log(rr), reach))
  is_long <- rr > pmax(hiding_limits$seconds, hiding_limits$times_usual * usual)
  is_noisy <- c(traits$mean_height, 0) > hiding_limits$mean_height
  hides <- which(rr > max_pause_s | (is_long & is_noisy))
  cbind(edges[hides] + beat_s, edges[hides + 1] - beat_s)
}

join_stretches <- function(from, to) {
  ascending <- order(from)
  from <- from[ascending]
  to <- cummax(to[ascending])
  opens <- from > c(-Inf, to)[seq_along(to)]
  data.frame(from = from[opens], to = to[c(opens, TRUE)[-1]])
}
