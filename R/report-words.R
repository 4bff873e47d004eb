# The words and numbers that the reports share.

report_terms <- c(
  refractory = "A refractory period is the time after one impulse in which the AV node blocks the
    next.",
  not_erp = "This estimate is not the effective refractory period of an electrophysiology study.",
  pathways = "In the model, the AV node has a fast and a slow pathway, which meet in a coupling
    node. A delay is the time that an impulse takes to pass a pathway.",
  grades = sprintf(
    "Measured: the recording narrows the range allowed beforehand by at least %.0f%%, and what is
    assumed of the coupling node typically moves the estimate by at most %.0f%%. Weakly measured: it
    narrows less, or moves more. Assumed: the value comes mostly from the model's assumptions, so
    draw no conclusion from it. Where the model fits poorly, the grade is withdrawn.",
    100 * grade_limits$narrowing[1], 100 * grade_limits$shift[1]
  ),
  misfit = "The misfit compares the recorded pairs of successive RR intervals (the Poincar\u00e9
    histogram) with the model's: 1 is as close as chance allows, and over 2 is a poor fit. A fit is
    not checked if there are too few pairs, or many lie outside the histogram.",
  rr = "RMSSD is the root mean square of the differences between successive RR intervals, and
    measures their variability.",
  sdnn = "SDNN is the standard deviation of the RR intervals.",
  sampen = "Sample entropy measures their irregularity.",
  envelope = "The Poincar\u00e9 plot shows each RR interval against the one before it. Its lower
    envelope is thought to reflect the AV node's functional refractory period, and the scatter above
    it concealed conduction.",
  peaks = "Peaks are counted at each heart rate separately, since night and day alone can make two.
    Several peaks may mean two pathways, or multiples of the atrial cycle.",
  cosinor = "A 24-hour cosine describes the circadian variation. Its amplitude is the distance from
    the daily mean to the peak."
)

explain <- function(...) {
  unwrapped(unname(report_terms[c(...)]))
}

number_text <- function(x, digits = 0) {
  text <- sprintf("%.*f", as.integer(digits), x)
  ifelse(is.finite(x), sub("^-(0[.]?0*)$", "\\1", text), NA)
}

range_text <- function(lower, upper, digits = 0) {
  ifelse(is.na(lower), NA, paste(number_text(lower, digits), "to", number_text(upper, digits)))
}

# Such as "412 (380 to 450)".
interval_text <- function(estimate, lower, upper, digits = 0) {
  interval <- ifelse(is.na(lower), "", sprintf(" (%s)", range_text(lower, upper, digits)))
  ifelse(is.na(estimate), NA, paste0(number_text(estimate, digits), interval))
}

mean_sd_text <- function(mean, sd, digits) {
  text <- number_text(mean, digits)
  ifelse(is.na(sd), text, paste(text, "\u00b1", number_text(sd, digits)))
}

percent_text <- function(share) {
  text <- ifelse(share > 0 & share <= 0.005, "under 1%", sprintf("%.0f%%", 100 * share))
  ifelse(share < 1 & share >= 0.995, "over 99%", text)
}

# A grade as a table shows it.
grade_text <- function(grade) {
  if (!is.null(grade)) replace(grade, grade %in% "poor fit", "withdrawn (poor fit)")
}

p_cell <- function(p) {
  sub("^p (= )?", "", p_text(p))
}

and_list <- function(words) {
  last <- length(words)
  if (last < 2) words else paste(toString(words[-last]), "and", words[last])
}

capitalised <- function(text) {
  paste0(upper_case(substr(text, 1, 1)), substring(text, 2))
}

# Names the 12 parameters and the coupling node in words. Other names are kept.
parameter_words <- function(name) {
  pathway <- ifelse(endsWith(name, "_fp"), "Fast", "Slow")
  words <- sprintf("%s pathway, %s (%s)", pathway, curve_words[sub("_.p$", "", name)], name)
  words[name == "cn_refractory"] <- "Coupling node, refractory period (cn_refractory)"
  ifelse(name %in% c(param_names, "cn_refractory"), words, name)
}

exclusion_words <- function(reason) {
  words <- c(
    edited = "Excluded by an edit", missing = "Missing",
    gap = "Gap or unreadable stretch",
    "too short" = sprintf("Shorter than %d ms", min_interval_ms),
    ectopic = "Next to an ectopic beat", marked = "Marked as invalid in the file",
    "slow minute" = sprintf("In a minute with under %d beats", min_beats_per_minute),
    "not AF" = "Not atrial fibrillation",
    "short episode" = sprintf("In a run of AF that lasts under %d s", min_episode_s)
  )
  reason <- as.character(reason)
  ifelse(reason %in% names(words), words[reason], capitalised(reason))
}

# `excluded` has the columns of exclusion_table(), and `ids` is a list of columns to put first.
exclusions_table <- function(excluded, ids = list()) {
  if (NROW(excluded) == 0) {
    return(html_paragraph("No RR interval was left out."))
  }
  html_table("RR intervals left out", c(ids, list(
    Reason = exclusion_words(excluded$reason), "RR intervals" = format_count(excluded$intervals),
    "Share of all (%)" = number_text(excluded$percent, 1),
    Duration = format_duration(excluded$seconds)
  )))
}

# The means and standard deviations of an av_comparison. `digits` is named by quantity.
means_table <- function(comparison, label, digits) {
  quantities <- rownames(comparison$mean)
  digits <- digits[quantities]
  groups <- lapply(colnames(comparison$mean), function(group) {
    mean_sd_text(comparison$mean[, group], comparison$sd[, group], digits)
  })
  html_table(
    "Mean \u00b1 standard deviation between patients",
    c(list(Quantity = label(quantities)), stats::setNames(groups, colnames(comparison$mean)))
  )
}

notes_fold <- function(names, notes) {
  noted <- nzchar(notes)
  if (any(noted)) {
    html_fold("Notes on reading the files", html_list(paste0(names[noted], ": ", notes[noted])))
  }
}

# Whether a circadian variation is significant.
is_established <- function(p) {
  (p < 1 - verdict_level) %in% TRUE
}

# `rhythms` has `peak_hour` with its limits, and `p`.
peak_text <- function(rhythms) {
  hours <- lapply(rhythms[paste0("peak_hour", c("", "_lower", "_upper"))], format_hour)
  clear <- is_established(rhythms$p) & !is.na(rhythms$peak_hour_lower)
  ifelse(clear, sprintf("%s (%s to %s)", hours[[1]], hours[[2]], hours[[3]]), "not established")
}

# `sources` has an `afr_source` for each of the study's recordings or patients, as `noun` says.
atrial_source_sentence <- function(sources, words, noun) {
  n <- table(in_order(sources))
  each <- paste(words[names(n)], "for", counted(as.vector(n), noun))
  sprintf("The atrial rate was %s.", and_list(each))
}
