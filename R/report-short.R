# The report of a recording that is too short for the model.

short_report <- function(analysis, out_dir) {
  setting <- setting_reader(analysis$settings)
  x <- analysis$series
  list(
    html_opening(
      found = html_paragraph(beats_sentences(analysis)),
      figure = html_figure(
        report_picture(x), "tachogram", "The RR intervals.", out_dir, 3.5, "main"
      ),
      cautions = shortfall_sentences(analysis), assurance = NULL,
      trust = c(
        if (analysis$data$af_source == "unknown") {
          "There are too few beats to judge whether this is atrial fibrillation (AF)."
        },
        sprintf("%s.", describe_af(analysis$data)), edits_sentence(analysis),
        if (!is.null(analysis$shortfall[["n_pairs"]])) "Measures from so few beats are rough."
      )
    ),
    html_section(
      "Measures that need no model", measures_table(analysis),
      html_note(explain("sdnn", "rr")),
      html_fold("What was left out", exclusions_table(analysis$data$excluded)), edits_fold(x),
      if (length(analysis$notes) > 0) html_fold("Notes on the analysis", html_list(analysis$notes))
    ),
    if (!is.null(analysis$periods)) day_section(analysis),
    if (!is.null(analysis$ecg)) ecg_section(analysis, out_dir),
    methods_section(c(
      sprintf("Data were analysed with the R package avnode, version %s.", setting("version")),
      if (!is.null(analysis$ecg)) beats_methods, edits_methods(attr(x, "edits")),
      "The AV node model was not fitted, as there were too few valid RR intervals in AF."
    ), analysis$settings, "av_analyse()")
  )
}

beats_sentences <- function(analysis) {
  x <- analysis$series
  rate <- analysis$summary$heart_rate
  c(
    sprintf(
      "The recording has %s beats in %s, which give %s.", format_count(nrow(x) + 1),
      format_duration(diff(series_span(x))), counted(sum(x$valid), "valid RR interval")
    ),
    if (!is.na(rate)) sprintf("The mean heart rate was %.0f bpm.", rate),
    if (is.null(analysis$ecg)) "The atrial rate needs an ECG." else fwave_sentence(analysis)
  )
}

shortfall_sentences <- function(analysis) {
  if (analysis$check_rhythm && isTRUE(analysis$data$af_burden == 0)) {
    return(paste0(
      "The recording shows no atrial fibrillation (AF)",
      if (any(analysis$series[["p_wave"]] %in% TRUE)) ": its beats have P waves",
      ". The model describes AF only, so there is no estimate."
    ))
  }
  short <- analysis$shortfall
  if (is.null(short[["n_pairs"]])) {
    return(short$reason)
  }
  c(
    one_line(
      "The recording is too short to estimate the AV node's properties. That needs %d pairs of
      successive valid RR intervals, and it has %d.", short$pairs_needed, short$n_pairs
    ),
    if (!is.na(short$seconds_needed)) {
      sprintf("It would need to be about %s longer.", format_duration(short$seconds_needed))
    }
  )
}
