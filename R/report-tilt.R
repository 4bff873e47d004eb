# What the report of a tilt study says.

tilt_report <- function(result, out_dir) {
  figure <- function(type, caption, height, ...) {
    html_figure(plot(result, type), type, caption, out_dir, height, ...)
  }
  list(
    html_opening(
      found = list(html_list(tilt_findings(result)), html_note(
        explain("refractory"), "It is estimated by a model, and is not the effective refractory
        period of an electrophysiology study. The shortest RR intervals are measured directly, as
        the 5th centile of all RR intervals."
      )),
      figure = figure(
        "tone", "The change in each position, for the group and for each patient.", 5, "main"
      ),
      cautions = result$flags,
      assurance = tone_evidence_sentences(result$tone),
      trust = tilt_trust(result)
    ),
    html_section(
      "Change in refractory period and delay", tone_table(result, "tone", "The group"),
      html_note("The model's change is the percentage by which all its refractory periods, or all
        its conduction delays, must be scaled to match that position. A change counts as found if
        the model and the shortest RR intervals both show it at the 5% level, and if it is larger
        than the change in the atrial rate could explain."),
      html_fold(
        "Each patient", tone_table(result, "tone_patients", "Each patient"),
        html_note("The refractory period also drifts at rest. Each patient's credible interval
          allows for that, so only a large change can be found in one patient.")
      )
    ),
    html_section(
      "RR intervals in each position",
      html_paragraph("These are measured directly, without the model.", explain("rr", "sampen")),
      figure("patients", "Each patient's RR statistics in each position.", 3.8),
      tilt_statistics(result)
    ),
    html_section(
      "Check of fit", tilt_check_table(result$model_check),
      html_note("The model with the estimated change should follow the recordings more closely than
        the one with steady tone, in which only the atrial input changes."),
      html_fold(
        "Over time", figure("trends", "Recorded and simulated RR statistics over time.", 6.5),
        figure("atrial", "The atrial intervals that drove the model.", 4)
      )
    ),
    html_section(
      "Recordings", tilt_status_table(result$recordings),
      html_fold(
        "Times, and what was left out",
        figure("recordings", "The time in each position.", 2 + 0.25 * nrow(result$recordings)),
        exclusions_table(result$exclusions, list(Patient = result$exclusions$patient))
      ),
      notes_fold(result$recordings$patient, result$recordings$notes)
    ),
    methods_section(tilt_methods(result), result$settings, "av_tilt()")
  )
}

tilt_afr_words <- c(
  ECG = "measured in the ECG", trend = "taken from a trend", given = "given in the sheet",
  assumed = "assumed"
)

tilt_trust <- function(result) {
  done <- result$recordings[result$recordings$status == "done", ]
  miss <- 100 * model_misses(result$model_check)
  c(
    sprintf(
      "%d of %s analysed, with a median of %.0f minutes of atrial fibrillation (AF).",
      nrow(done), counted(nrow(result$recordings), "patient"), stats::median(done$af_minutes)
    ),
    atrial_source_sentence(done$afr_source, tilt_afr_words, "patient"),
    if (!all(done$sigma_measured)) {
      sprintf(
        "How much the atrial intervals vary was assumed for %s.",
        counted(sum(!done$sigma_measured), "patient")
      )
    },
    one_line(
      "At worst, the model misses the mean of the group's RR intervals by %.0f%%, their
      variability (RMSSD) by %.0f%%, and their irregularity (sample entropy) by %.0f%%.",
      miss[["mean_rr"]], miss[["rmssd"]], miss[["sampen"]]
    ),
    if (length(result$flags) > 0) tone_evidence_sentences(result$tone)
  )
}

tone_evidence_sentences <- function(tone) {
  measured <- tapply(tone$grade == "measured", tone$factor, mean)[names(tone_words)]
  grades <- c("not measured", "measured in some positions", "measured")
  grade <- grades[1 + (measured > 0) + (measured == 1)]
  sprintf("The change in %s is %s.", fold_case(tone_words), grade)
}

tone_table <- function(result, table, caption) {
  tone <- reported_tone(result, table)
  level <- 100 * attr(tone, "level", exact = TRUE)
  tone <- tone[order(match(tone$patient, tone$patient), tone$factor == "delay"), ]
  with_interval <- function(as_text, estimate, lower, upper) {
    text <- sprintf("%s (%s to %s)", as_text(estimate), as_text(lower), as_text(upper))
    replace(text, is.na(estimate), NA)
  }
  columns <- list(
    Patient = if (table == "tone_patients") tone$patient,
    Quantity = tone_words[tone$factor], Position = tone$position,
    model = with_interval(percent_change, tone$estimate, tone$lower, tone$upper),
    edge = with_interval(signed_number, tone$edge_change, tone$edge_lower, tone$edge_upper),
    Evidence = tone$grade,
    Verdict = trimws(paste0(capitalised(tone$verdict), ". ", tone$reason, " ", tone$atrial_note))
  )
  names(columns)[4:5] <- sprintf(
    c("Model, %% (%g%% credible interval)", "Shortest RR intervals, ms (%g%% confidence interval)"),
    level
  )
  caption <- sprintf("%s: change from %s", caption, result$data$protocol$position[1])
  html_table(caption, columns, pale = is_unfounded(tone$grade))
}

tilt_metric_words <- function(name) {
  c(measure_labels, mean_rr = "Mean RR (ms)")[name]
}

tilt_metric_digits <- c(afr = 2, mean_rr = 0, rmssd = 0, sampen = 2, rr_p5 = 0)

tilt_statistics <- function(result) {
  tests <- result$tests
  if (is.null(tests)) {
    return(NULL)
  }
  list(
    means_table(result$comparison, tilt_metric_words, tilt_metric_digits),
    html_fold("Tests between positions", html_table("Wilcoxon signed-rank tests", list(
      Quantity = tilt_metric_words(tests$value),
      Comparison = paste(tests$group, "minus", tests$reference),
      "Mean difference" = number_text(tests$difference, tilt_metric_digits[tests$value]),
      Patients = tests$n_pairs, p = p_cell(tests$p)
    )))
  )
}

tilt_check_table <- function(check) {
  sources <- c(
    observed = "Recorded", extended = "Model, estimated change", original = "Model, steady tone"
  )
  check <- check[order(match(check$position, check$position), match(check$model, names(sources))), ]
  measures <- Map(number_text, check[rr_metric_names], tilt_metric_digits[rr_metric_names])
  html_table("Means over the patients", c(
    list(Position = check$position, Source = sources[as.character(check$model)]),
    stats::setNames(measures, tilt_metric_words(rr_metric_names))
  ))
}

tilt_status_table <- function(recordings) {
  done <- recordings$status == "done"
  html_table("Each patient", list(
    Patient = recordings$patient, File = recordings$file,
    Status = ifelse(done, "analysed", "could not be analysed"),
    "AF used (min)" = ifelse(done, number_text(recordings$af_minutes, 1), NA),
    "Atrial rate" = tilt_afr_words[as.character(recordings$afr_source)]
  ), pale = !done)
}

tilt_methods <- function(result) {
  setting <- setting_reader(result$settings)
  done <- result$recordings[result$recordings$status == "done", ]
  sources <- c(
    ECG = "measured in the f-waves of the ECG with a harmonic model (after Henriksson et al., IEEE
      Trans Biomed Eng 2018;65:2600)",
    trend = "taken from a measured trend", given = "given for each position",
    assumed = sprintf("assumed to be %.1f Hz throughout", 1000 / assumed_mu_ms)
  )
  limits <- regmatches(setting("limits"), gregexpr("[0-9.]+", setting("limits")))[[1]]
  c(
    model_methods(setting),
    one_line("Atrial intervals followed a Pearson type IV distribution, and autonomic tone scaled
      all refractory periods by one factor and all delays by another (Plappert et al. 2022)."),
    edits_methods(result[["edits"]]), selection_methods(setting),
    sprintf("The atrial fibrillatory rate was %s.", paste(
      unwrapped(sources[names(sources) %in% done$afr_source]),
      collapse = ", or "
    )),
    one_line(
      "For each patient, the 10 of %s random parameter sets were kept that best matched the mean RR
      interval, RMSSD and sample entropy in the reference position (%s). The two factors were
      estimated from the changes in mean RR interval, RMSSD and lag-1 autocorrelation by simulated
      likelihood, with a uniform prior from %s to %s, and are given with %g%% credible intervals.",
      format_count(as.numeric(setting("n_candidates"))), result$data$protocol$position[1],
      limits[1], limits[2], 100 * verdict_level
    ),
    one_line("A single patient's credible interval allowed for the drift of the refractory period at
      rest."),
    verdict_methods("credible"),
    if (nrow(done) > 1) {
      one_line("The group's mean came from a normal random-effects model, and the confidence
        interval of the 5th centile from a paired t test. RR statistics were
        compared between positions with two-sided Wilcoxon signed-rank tests, without adjustment.")
    }
  )
}
