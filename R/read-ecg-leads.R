# Which of a recording's signals are ECG leads.

# Beats cannot be timed in a slower signal.
min_lead_hz <- 50

lead_names <- function(names) {
  ifelse(is.na(names) | !nzchar(names), paste("lead", seq_along(names)), names)
}

# What programs derive from an ECG and name after it, such as "ECG_HR" or "ECG_R_Peaks".
is_derived_signal <- function(names) {
  grepl(paste0(
    " (hr|bpm|rate|pulse|rri?|ibi|quality|sqi|status|peaks?|onsets?|offsets?|phase|flags?|",
    "markers?|events?|off|impedance|resp|time ?(stamp)?|index|counter) "
  ), name_words(names))
}

is_surface_lead <- function(names) {
  lead <- "(ml)?i{1,3}|av[rlf]|v[1-9]?r?|mcl[1-6]?|c[cms]5"
  pattern <- paste0("e[ck]g|^(lead[ _]?)?(", lead, ")( ?[[(].*| .?v)?$")
  grepl(pattern, fold_case(names)) & !is_derived_signal(names)
}

# The most samples in a frame to which all of `counts` can be averaged.
shared_count <- function(counts) {
  divisor <- function(a, b) if (b == 0) a else divisor(b, a %% b)
  Reduce(divisor, unique(counts)) %||% 1
}

# The numbers of the signals to use. They have `per_frame` samples in each frame.
choose_leads <- function(names, leads, call, per_frame = rep(1, length(names)), frame_hz = Inf) {
  if (is.null(leads)) {
    return(default_leads(names, per_frame, frame_hz, call))
  }
  if (!is.character(leads) || length(leads) == 0) {
    return(unique(check_numbers(leads, 1, length(names), whole = TRUE, call = call)))
  }
  found <- match(fold_case(leads), fold_case(names))
  if (anyNA(found)) {
    abort_avnode("column", c(
      "The recording has no lead {.val {leads[is.na(found)]}}.",
      i = "Its signals are {.val {names}}."
    ), call = call)
  }
  unique(found)
}

default_leads <- function(names, per_frame, frame_hz, call) {
  other <- paste0(
    "^(cs[0-9]{2}|abp|art|pap|cvp|bp|pleth|ppg|bvp|resp|spo2|co2|e[emo]g|eda|acc|gyr|temp|time|",
    "marker|trigger|nseq)"
  )
  fast <- per_frame * frame_hz >= min_lead_hz
  usable <- fast | !any(fast)
  found <- which(usable & is_surface_lead(names))
  if (length(found) == 0) {
    found <- which(usable & !grepl(other, fold_case(names)) & !is_derived_signal(names))
  }
  if (length(found) == 0) {
    abort_avnode("column", c(
      "None of the signals {.val {names}} is an ECG lead by its name.",
      i = "Choose with {.arg leads}."
    ), call = call)
  }
  # Leads are averaged down to the rate that they share, which must leave room for a QRS complex.
  slower <- found[per_frame[found] < max(per_frame[found])]
  if (length(slower) == 0 || shared_count(per_frame[found]) * frame_hz >= 2 * min_lead_hz) {
    return(found)
  }
  inform_avnode("inferred", "Passing over {.val {names[slower]}}, sampled at a lower rate.")
  setdiff(found, slower)
}
