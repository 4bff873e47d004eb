# What a tilt study found, and what limits it, in plain sentences.

tone_words <- c(refractory = "Refractory period", delay = "Conduction delay")

# A study's `tone` or `tone_patients` as it is shown to a reader: `lower` and `upper` are the limits
# that the verdict rests on, and the attribute `level` is theirs.
reported_tone <- function(result, table = "tone") {
  tone <- result[[table]]
  tone[c("lower", "upper")] <- tone[c("lower_95", "upper_95")]
  structure(tone, level = result$interval_level)
}

# The changes of reported_tone(), with the same signs in sentences and tables.
percent_change <- function(factor) {
  signed_number(100 * (factor - 1), 1)
}

signed_number <- function(x, digits = 0) {
  text <- sub("^[-+](0[.]?0*)$", "\\1", sprintf("%+.*f", as.integer(digits), x))
  replace(text, is.na(x), NA)
}

# A few sentences for each row of reported_tone().
describe_tone <- function(tone, baseline) {
  level <- 100 * attr(tone, "level", exact = TRUE)
  verdict <- paste(ifelse(tone$estimate > 1, "longer than", "shorter than"), baseline)
  verdict[tone$verdict == "not found"] <- paste("no clear change from", baseline)
  verdict[tone$verdict == "cannot tell"] <- "these recordings cannot tell"
  model <- sprintf(
    "The model's estimate of the change is %s%% (%g%% credible interval %s%% to %s%%).",
    percent_change(tone$estimate), level, percent_change(tone$lower), percent_change(tone$upper)
  )
  edge <- sprintf(
    "The shortest RR intervals changed by %s ms (%g%% confidence interval %s to %s).",
    signed_number(tone$edge_change), level, signed_number(tone$edge_lower),
    signed_number(tone$edge_upper)
  )
  join_sentences(
    sprintf("%s, %s: %s.", tone_words[tone$factor], tone$position, verdict), tone$reason,
    ifelse(is_unfounded(tone$grade), "", model), ifelse(is.na(tone$edge_change), "", edge),
    tone$atrial_note
  )
}

# The refractory period comes first. Delays that nothing determines share one sentence.
tilt_findings <- function(result) {
  tone <- reported_tone(result)
  sentences <- describe_tone(tone, result$data$protocol$position[1])
  is_delay <- tone$factor == "delay"
  c(sentences[!is_delay], if (any(tone$determined[is_delay])) {
    sentences[is_delay]
  } else {
    "Conduction delay: these recordings cannot tell, as RR intervals say little about delays."
  })
}

# With fewer pairs, a two-sided signed-rank test cannot give p < 0.05.
min_wilcoxon_pairs <- 6

# What a reader must know before believing the estimates.
tilt_flags <- function(result) {
  recordings <- result$recordings
  done <- recordings$status == "done"
  assumed <- recordings$afr_source %in% "assumed"
  c(
    if (!all(done)) {
      sprintf("Could not be analysed, and left out: %s.", toString(recordings$patient[!done]))
    },
    if (sum(done) == 1) {
      "With one patient, only a large change can be told from the drift of tone at rest."
    } else if (sum(done) < min_wilcoxon_pairs) {
      sprintf("With under %d patients, no Wilcoxon test can reach p < 0.05.", min_wilcoxon_pairs)
    },
    if (any(assumed)) {
      sprintf(paste(
        "The atrial rate was not measured in %d of %d patients, and is taken to be %.1f Hz",
        "throughout. The model would put a change in it down to the AV node."
      ), sum(assumed), sum(done), 1000 / assumed_mu_ms)
    },
    poor_fit_flags(result)
  )
}

poor_fit_flags <- function(result) {
  miss <- model_misses(result$model_check)[names(tolerated_miss)]
  group <- sprintf(
    "The model fits poorly: it misses the patients' %s by up to %.0f%%.",
    c("mean RR interval", "RMSSD"), 100 * miss
  )
  poor <- unique(result$tone_patients$patient[result$tone_patients$grade == "poor fit"])
  c(
    group[miss > tolerated_miss],
    if (length(poor) > 0) sprintf("The model fits these patients poorly: %s.", toString(poor))
  )
}
