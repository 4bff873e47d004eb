# Brings stored tilt objects up to date. No other code knows of their earlier formats.

# `x` is the result of av_tilt() or of tilt_data().
upgrade_tilt <- function(x) {
  if (inherits(x, "av_tilt")) {
    x$data <- upgrade_tilt(x$data)
    if (x$format_version < 3) {
      x[c("tone", "tone_patients")] <- lapply(x[c("tone", "tone_patients")], upgrade_tone, x$data)
    }
    if (x$format_version < 4) x$interval_level <- if (x$format_version < 3) x$level else 0.95
    return(x)
  }
  x$metrics[setdiff(c("rr_p5", "rr_p5_se", "slow_variation"), names(x$metrics))] <- NA_real_
  # Format 1 did not store the patients' own times.
  if (is.null(x[["events"]])) {
    planned <- x$protocol[match(x$metrics$position, x$protocol$position), ]
    x$events <- data.frame(
      x$metrics[c("patient", "position")],
      start = planned$start, end = planned$end, from = planned$start, to = planned$end
    )
    x[c("align", "planned_times")] <- list(x$protocol$position[2], TRUE)
  }
  x
}

# Format 2 stored only the limits at the user's level, and nothing to confirm a change by.
upgrade_tone <- function(tone, data) {
  no_change <- tone$determined & tone$lower <= 1 & tone$upper >= 1
  unchecked <- "This study was stored by an earlier version, which did not check a change against
    the shortest RR intervals. Run av_tilt() again for a verdict."
  reason <- ifelse(tone$determined, unwrapped(unchecked), undetermined_reason)
  data.frame(
    tone,
    lower_95 = tone$lower, upper_95 = tone$upper,
    grade = ifelse(tone$determined, "measured", "assumed"),
    edge_change = NA_real_, edge_lower = NA_real_, edge_upper = NA_real_,
    verdict = ifelse(no_change, "not found", "cannot tell"),
    reason = replace(reason, no_change, ""),
    atrial_note = atrial_note(mean(data$patients$afr_source == "assumed"))
  )
}
