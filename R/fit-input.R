# What the user passed to av_fit() or av_track(): the settings, the series and the atrial rate.

published_methods <- c("karlsson2021", "karlsson2022")
fit_methods <- c("posterior", "ga", published_methods)

# What a `method` makes of the arguments that are left at NULL.
method_defaults <- function(method) {
  safeguard <- !method %in% published_methods
  list(
    ordered = safeguard, match_rate = safeguard, pull = safeguard,
    weight = if (method %in% "karlsson2022") "simulated" else "observed"
  )
}

# The arguments that av_fit() and av_track() share.
fit_settings <- function(cn_refractory, bounds, ordered, weight, match_rate, effort = 1,
                         plain = FALSE, pull = NULL, method = "posterior") {
  usual <- method_defaults(method)
  weight <- weight %||% usual$weight
  match_rate <- match_rate %||% usual$match_rate
  pull <- pull %||% usual$pull
  list(
    cn_refractory = if (!is.null(cn_refractory)) check_cn_refractory(cn_refractory, 1),
    space = search_space(bounds, ordered %||% usual$ordered),
    weight = check_choice(weight, c("observed", "simulated")),
    match_rate = check_flag(match_rate),
    effort = check_number(effort, 0.1, 10),
    plain = check_flag(plain), pull = check_flag(pull),
    published = method %in% published_methods
  )
}

# The settings that a method has no use for, with their defaults.
ignored_settings <- list(
  posterior = list(plain = FALSE, pull = TRUE), ga = list(effort = 1, smooth = 3600)
)

warn_ignored_settings <- function(settings, method) {
  defaults <- ignored_settings[[if (method == "posterior") method else "ga"]]
  changed <- vapply(names(defaults), \(name) isTRUE(settings[[name]] != defaults[[name]]), TRUE)
  warn_unused(names(defaults)[changed], sprintf('`method = "%s"`', method))
}

check_coupling_node <- function(cn_refractory, x) {
  typical <- stats::median(x$rr[x$valid])
  if (isTRUE(cn_refractory > typical)) {
    abort_avnode("argument", "{.arg cn_refractory} is {cn_refractory} ms. The model makes no shorter
      RR interval, but half of those in {.arg x} are under {round(typical)} ms.")
  }
}

# The RR series and the atrial rate for what the user passed to av_fit() or av_track().
fit_input <- function(x, afr) {
  if (inherits(x, "ecg_beats")) {
    x <- rr_from_beats(x)
  } else if (inherits(x, "ecg") || is_ecg_file(x)) {
    ecg <- check_ecg(x)
    beats <- suppressWarnings(ecg_beats(ecg), classes = "avnode_warning_no_beats")
    x <- rr_from_beats(beats)
    afr <- afr %||% afr_trend_of(ecg, beats)
  }
  list(x = with_fwaves(as_rr_series(x, "x"), afr), afr = afr)
}

# A rate that was measured in the ECG stays with the series, for rr_measures().
with_fwaves <- function(x, afr) {
  if (is.data.frame(afr) && is.numeric(afr[["amplitude"]])) {
    attr(x, "fwaves") <- data.frame(time = afr$time, afr = afr$afr, amplitude = afr$amplitude)
  }
  x
}

# Noise passes the quality index now and then, so a trend needs this share of the readable time.
min_afr_share <- 0.05

# The rate and amplitude of the f-waves, or NULL. What the user excluded from the series `x`, or
# labelled as another rhythm, has none.
afr_trend_of <- function(ecg, beats, x = NULL) {
  rate <- ecg_afr(ecg, beats = beats)
  lost <- attr(beats, "unreadable")
  readable_s <- ecg_seconds(ecg) - sum(lost$to - lost$from)
  if (!is.null(attr(x, "edits"))) {
    row <- pmin(findInterval(rate$time, x$time) + 1, nrow(x))
    unwanted <- (x$reason %in% "edited" | af_labels(x) %in% FALSE)[row]
    rate[unwanted, c("afr", "amplitude")] <- NA_real_
    readable_s <- max(readable_s - afr_step_s * sum(unwanted), 0)
  }
  if (afr_step_s * sum(!is.na(rate$afr)) <= min_afr_share * readable_s) {
    inform_avnode("afr", "The f-waves of this ECG are too poor to give an atrial rate.")
    return(NULL)
  }
  trend <- data.frame(time = rate$time, afr = rate$afr, amplitude = rate$amplitude)
  structure(trend, amplitude_lead = attr(rate, "amplitude_lead"))
}
