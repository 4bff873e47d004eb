# What the report of a tilt study says.

tilt_report <- function(result, out_dir) {
  figure <- function(type, caption, height, ...) {
    html_figure(plot(result, type), type, caption, out_dir, height, ...)
  }
  list(
    html_opening(
      found = list(html_list(tilt_findings(result)), html_note(
        explain("refractory"), "The conduction delay is the time that an impulse takes to pass it."
      )),
      figure = figure(
        "tone", "The change in each position, for the group and for each patient.", 5, "main"
      ),
      cautions = result$flags,
      assurance = tone_evidence_sentences(result$tone),
      trust = tilt_trust(result)
    ),
    html_section(
      "Change in refractory period and delay", tone_table(result$tone, result, "The group"),
      html_note("A change is the percentage by which the model's refractory periods, or its delays,
        must all be scaled to match that position."),
      html_fold(
        "Each patient", tone_table(result$tone_patients, result, "Each patient"),
        html_note("A patient's change includes drift at rest, so it is no proof of an effect.")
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
      "Recordings", tilt_recordings_block(result$recordings),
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

tone_words <- c(refractory = "Refractory period", delay = "Conduction delay")

tilt_trust <- function(result) {
  done <- result$recordings[result$recordings$status == "done", ]
  sources <- table(done$afr_source)
  c(
    sprintf(
      "%d of %s analysed, with a median of %.0f minutes of atrial fibrillation (AF).",
      nrow(done), count_of(nrow(result$recordings), "patient"), stats::median(done$af_minutes)
    ),
    sprintf("The atrial rate was %s.", and_list(paste(
      tilt_afr_words[names(sources)], "for", count_of(as.vector(sources), "patient")
    ))),
    if (!all(done$sigma_measured)) {
      sprintf(
        "How much the atrial intervals vary was assumed for %s.",
        count_of(sum(!done$sigma_measured), "patient")
      )
    },
    tilt_fit_sentence(result$model_check),
    if (length(result$flags) > 0) tone_evidence_sentences(result$tone)
  )
}

tone_evidence_sentences <- function(tone) {
  determined <- tapply(tone$determined, tone$factor, mean)[names(tone_words)]
  verdicts <- c("not measured", "measured in some positions", "measured")
  sprintf(
    "The change in %s is %s.", tolower(tone_words),
    verdicts[1 + (determined > 0) + (determined == 1)]
  )
}

tilt_fit_sentence <- function(check) {
  observed <- check[check$model == "observed", ]
  fitted <- check[check$model == "extended", ]
  fitted <- fitted[match(observed$position, fitted$position), ]
  miss <- function(name) max(abs(fitted[[name]] / observed[[name]] - 1), 0, na.rm = TRUE)
  one_line(
    "At worst, the model misses the mean of the group's RR intervals by %.0f%%, their
    variability (RMSSD) by %.0f%%, and their irregularity (sample entropy) by %.0f%%.",
    100 * miss("mean_rr"), 100 * miss("rmssd"), 100 * miss("sampen")
  )
}

tone_table <- function(tone, result, caption) {
  tone <- tone[order(match(tone$patient, tone$patient), tone$factor == "delay"), ]
  change <- function(factor) 100 * (factor - 1)
  columns <- list(
    Patient = if (!all(tone$patient == "group")) tone$patient,
    Quantity = tone_words[as.character(tone$factor)], Position = tone$position,
    "Change (%)" = number_text(change(tone$estimate), 1),
    interval = range_text(change(tone$lower), change(tone$upper), 1),
    Evidence = ifelse(tone$determined, "measured", "cannot tell")
  )
  names(columns)[5] <- sprintf("%g%% interval (%%)", 100 * result$level)
  caption <- sprintf("%s: change from %s", caption, result$data$protocol$position[1])
  html_table(caption, columns, pale = !tone$determined)
}

tilt_metric_words <- c(
  afr = "Atrial rate (Hz)", mean_rr = "Mean RR (ms)", rmssd = "RMSSD (ms)",
  sampen = "Sample entropy"
)

tilt_metric_digits <- c(afr = 2, mean_rr = 0, rmssd = 0, sampen = 2)

tilt_statistics <- function(result) {
  tests <- result$tests
  if (is.null(tests)) {
    return(NULL)
  }
  list(
    means_table(result$comparison, \(name) tilt_metric_words[name], tilt_metric_digits),
    html_fold("Tests between positions", html_table("Wilcoxon signed-rank tests", list(
      Quantity = tilt_metric_words[tests$value],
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
    stats::setNames(measures, tilt_metric_words[rr_metric_names])
  ))
}

tilt_recordings_block <- function(recordings) {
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
    assumed = sprintf("assumed to be %.1f Hz throughout", 1000 / tilt_protocol()$mu[1])
  )
  limits <- regmatches(setting("limits"), gregexpr("[0-9.]+", setting("limits")))[[1]]
  c(
    model_methods(setting),
    one_line("Atrial intervals followed a Pearson type IV distribution, and autonomic tone scaled
      all refractory periods by one factor and all delays by another (Plappert et al. 2022)."),
    selection_methods(setting),
    sprintf("The atrial fibrillatory rate was %s.", paste(
      gsub("\n +", " ", sources[names(sources) %in% done$afr_source]),
      collapse = ", or "
    )),
    one_line(
      "For each patient, the 10 of %s random parameter sets were kept that best matched the mean RR
      interval, RMSSD and sample entropy in the reference position (%s). The two factors were
      estimated from the changes in mean RR interval, RMSSD and lag-1 autocorrelation by simulated
      likelihood, with a uniform prior from %s to %s, and are given with %g%% credible intervals.",
      format_count(as.numeric(setting("n_candidates"))), result$data$protocol$position[1],
      limits[1], limits[2], 100 * result$level
    ),
    if (nrow(done) > 1) {
      one_line("The group's mean came from a normal random-effects model. RR statistics were
        compared between positions with two-sided Wilcoxon signed-rank tests, without adjustment.")
    }
  )
}
