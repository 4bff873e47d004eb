# What the report of a cohort says.

cohort_report <- function(cohort, out_dir) {
  cohort <- upgrade_cohort(cohort)
  delete_files(file.path(out_dir, cohort_pictures))
  described <- summary(cohort)
  list(
    cohort_opening(cohort, described, out_dir),
    if (nrow(described$effects) > 0) effects_section(cohort, described$effects, out_dir),
    circadian_section(cohort, described, out_dir),
    if (length(described$periods) > 0) cohort_periods_section(cohort, described$periods),
    if (!is.null(cohort$means)) cohort_means_section(cohort, described$grades),
    cohort_recordings_section(cohort),
    methods_section(cohort_methods(cohort), cohort$settings, "av_cohort() and av_track()")
  )
}

cohort_opening <- function(cohort, described, out_dir) {
  effects <- described$effects
  # Comparisons between drugs, and the atrial rate, wait for the tables.
  leading <- effects$parameter %in% leading_quantities & effects$reference == described$baseline
  done <- cohort$recordings[cohort$recordings$status == "done", ]
  html_opening(
    found = list(
      html_list(if (any(leading)) effects$sentence[leading] else described$findings),
      html_note(
        explain("refractory"), "The rate-limiting one sets the heart rate.",
        "It is not the effective refractory period of an electrophysiology study, and in real",
        "recordings it lies close to the 5th centile of the RR intervals, which needs no model.",
        if (any(leading)) "Brackets hold 95% confidence intervals.",
        "A window is a stretch of beats with a fit of its own."
      )
    ),
    figure = if (!is.null(cohort$means)) {
      caption <- if (cohort$design$kind == "one treatment") "" else " on each treatment"
      html_figure(
        plot(cohort), "patients", sprintf("Each patient's mean%s.", caption), out_dir, 4.8, "main"
      )
    },
    cautions = cohort_cautions(cohort, effects[leading, ]), assurance = NULL,
    trust = c(described$study, described$trust, if (nrow(done) > 0) {
      atrial_source_sentence(done$afr_source, cohort_afr_words, "recording")
    })
  )
}

cohort_afr_words <- c(
  trend = "measured", given = "given", estimated = "estimated by the model", assumed = "assumed"
)

cohort_cautions <- function(cohort, effects) {
  recordings <- cohort$recordings
  n_failed <- sum(recordings$status != "done")
  n_poor <- sum(recordings$poor_share > many_poor_share, na.rm = TRUE)
  c(
    if (n_failed > 0) {
      sprintf("The results lack %s; the reason is below.", counted(n_failed, "recording"))
    },
    if (n_poor > 0) {
      sprintf(
        "The model fits over %s of the windows poorly in %s.", percent_text(many_poor_share),
        counted(n_poor, "recording")
      )
    },
    if (any(effects$verdict == "fragile")) "An effect is fragile: it does not hold in every check."
  )
}

cohort_means_section <- function(cohort, grades) {
  means <- cohort$means
  comparison <- cohort$comparison
  shown <- c("refractory_node", "heart_rate", measure_columns(), pathway_columns)
  shown <- intersect(shown, rownames(comparison$mean))
  label <- function(name) graded_label(cohort_label(name, TRUE), grade_in(grades, name))
  html_section(
    if (is.null(comparison)) "Means" else "Means on each treatment",
    if (length(shown) > 0) {
      comparison[c("mean", "sd")] <- lapply(
        comparison[c("mean", "sd")], \(x) x[shown, , drop = FALSE]
      )
      means_table(comparison, label, rlang::set_names(2 * (cohort_unit(shown) == ""), shown))
    },
    if (NROW(grades) > 0) {
      list(html_table("What the recordings determine", list(
        Quantity = cohort_words(grades$quantity), "In the middle recording" = grades$grade,
        "Recordings in which it is measured" = percent_text(grades$measured_share)
      ), pale = is_unfounded(grades$grade)), html_note(explain("pathways", "grades")))
    },
    html_fold("Each recording", html_table("Means over each recording", list(
      Patient = means$patient, Treatment = means$treatment,
      "Rate-limiting refractory period (ms)" = number_text(means$refractory_node),
      "5th centile of RR (ms)" = if (edge_column %in% names(means)) {
        number_text(means[[edge_column]])
      },
      "Heart rate (bpm)" = number_text(means$heart_rate),
      "Atrial rate (Hz)" = if (any(means$afr_measured)) {
        number_text(replace(means$afr, !means$afr_measured, NA), 1)
      }
    )))
  )
}

cohort_recordings_section <- function(cohort) {
  recordings <- cohort$recordings
  done <- recordings$status == "done"
  names <- recording_labels(recordings)
  intervals <- cohort$exclusions[cohort$exclusions$left_out %in% "intervals", ]
  use <- ifelse(recordings$in_cosinor, "all comparisons", "means only")
  html_section(
    "Recordings",
    html_table("Recordings that could not be analysed", list(
      Recording = names[!done], File = recordings$file[!done], Reason = recordings$notes[!done]
    )),
    if (!all(done)) {
      html_note("Where a reason asks for an option, such as a unit or a column, give it in a column
        of that name in the cohort's sheet.")
    },
    report_links(names, recordings$report_file),
    if (any(done)) {
      html_fold(
        "The recordings that were analysed",
        html_table("Data and fit", lapply(list(
          Recording = names, File = recordings$file,
          "AF used" = format_duration(3600 * recordings$data_hours),
          "Time in AF" = percent_text(recordings$af_burden),
          "Atrial rate" = cohort_afr_words[recordings$afr_source],
          "Windows fitted poorly" = percent_text(recordings$poor_share),
          "Used in" = ifelse(recordings$in_tests, use, "no comparison")
        ), `[`, done)),
        html_note(explain("misfit"))
      )
    },
    html_fold("What was left out", exclusions_table(
      intervals, list(Patient = intervals$patient, Treatment = intervals$treatment)
    )),
    notes_fold(names[done], recordings$notes[done])
  )
}

report_links <- function(names, files) {
  linked <- which(!is.na(files))
  if (length(linked) > 0) {
    links <- lapply(linked, function(i) {
      html_tag("li", html_tag("a", normal_text(names[i]), href = files[i]))
    })
    list(html_paragraph("Each recording has its own report:"), html_tag("ul", links))
  }
}

cohort_methods <- function(cohort) {
  setting <- setting_reader(cohort$settings)
  done <- cohort$recordings[cohort$recordings$status == "done", ]
  if (nrow(done) == 0) {
    return("No recording could be analysed.")
  }
  design <- cohort$design
  repeated <- anyDuplicated(done$patient[done$in_tests]) > 0
  covariates <- design$adjusted_for
  both_nodes <- "refractory_node_cn_250" %in% names(cohort$trends)
  c(
    model_methods(setting),
    if (sum(cohort$summary$edits, na.rm = TRUE) > 0) {
      sprintf(
        "Before the analysis, %s corrected with %s.",
        counted(sum(cohort$summary$edits > 0, na.rm = TRUE), "recording was", "recordings were"),
        counted(sum(cohort$summary$edits, na.rm = TRUE), "edit")
      )
    },
    selection_methods(setting),
    atrial_methods(cohort$summary$afr_source %||% done$afr_source),
    estimator_methods(unique(done$estimator), setting, tracked = TRUE), measures_methods(),
    if (design$whole_days && !is.null(cohort$comparison)) {
      sprintf(
        "Comparisons required %d hours of data in a span of %d hours.", min_data_hours,
        min_span_hours
      )
    },
    if (!is.null(cohort$effects)) {
      one_line(
        "Recording means were compared with %s in a linear model%s%s, with robust 95%% confidence
        intervals (Bell and McCaffrey 2002) and the Benjamini-Hochberg correction. Each effect was
        estimated again without the poorly fitted windows%s.",
        design$baseline,
        if (repeated) " with a random effect for the patient" else "",
        if (length(covariates) > 0) paste(", adjusted for", and_list(covariates)) else "",
        if (both_nodes) ", and under each coupling node" else ""
      )
    },
    if (!is.null(cohort$cosinor)) {
      one_line("Circadian variation was estimated by population-mean cosinor analysis, and tested
        with Hotelling's test.")
    },
    if (!is.null(cohort$period_differences)) {
      periods <- unique(unlist(cohort$period_differences[c("reference", "time_period")]))
      c(
        if (is.null(unlist(lapply(cohort$sources, `[[`, "periods")))) periods_methods(NULL)[1],
        sprintf("Means over the periods %s were compared within patients.", and_list(periods))
      )
    },
    if (has_verdicts(cohort)) verdict_methods("confidence", with_amplitudes = TRUE)
  )
}
