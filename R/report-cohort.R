# What the report of a cohort says.

cohort_report <- function(cohort, out_dir) {
  cohort <- upgrade_cohort(cohort)
  delete_files(file.path(out_dir, cohort_pictures))
  described <- summary(cohort)
  published <- identical(cohort$cosinor$method, "karlsson2022")
  list(
    cohort_opening(cohort, described, out_dir), study_section(cohort, described$study),
    if (nrow(described$effects) > 0) effects_section(cohort, described$effects, out_dir),
    if (identical(cohort_setting(cohort, "method"), "karlsson2022")) {
      published_section(cohort, out_dir)
    },
    if (!published) circadian_section(cohort, described, out_dir),
    if (length(described$periods) > 0) cohort_periods_section(cohort, described$periods),
    if (any(cohort$recordings$in_tests)) cohort_values_section(cohort, described$grades),
    cohort_recordings_section(cohort), files_section(cohort),
    methods_section(cohort_methods(cohort), cohort$settings, "av_cohort() and av_track()")
  )
}

max_leading_effects <- 6

cohort_opening <- function(cohort, described, out_dir) {
  effects <- described$effects
  # Comparisons between drugs, and the atrial rate, wait for the tables.
  leading <- effects$parameter %in% leading_quantities & effects$reference == described$baseline
  # With many drugs the other quantities do too, so that the cautions stay on the first screen.
  if (sum(leading) > max_leading_effects) leading[effects$parameter != "refractory_node"] <- FALSE
  any_compared <- any(cohort$recordings$in_tests)
  cautions <- c(
    if (any(effects$verdict[leading] == "fragile")) {
      "An effect is fragile: it does not hold in every check."
    },
    described$trust
  )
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
    figure = if (any_compared) {
      caption <- if (cohort$design$kind == "one treatment") "" else " on each treatment"
      html_figure(
        plot(cohort), "patients", sprintf("The patients%s.", caption), out_dir, 4.8, "main"
      )
    },
    cautions = utils::head(cautions, 1), trust = cautions[-1],
    assurance = "Every recording in the sheet is used, and none of the checks calls for caution."
  )
}

study_section <- function(cohort, sentence) {
  done <- cohort$recordings[cohort$recordings$status == "done", ]
  html_section(
    "The study",
    html_paragraph(sentence, if (nrow(done) > 0) {
      c(
        sprintf(
          "The median recording has %s of valid RR intervals.",
          format_duration(3600 * stats::median(done$data_hours))
        ),
        atrial_source_sentence(done$afr_source, cohort_afr_words, "recording")
      )
    }),
    flow_html(cohort$flow), characteristics_html(cohort$characteristics),
    burden_html(cohort$recordings, cohort$design$treatments),
    if (length(cohort$unused) > 0) {
      html_fold("Notes on your tables, and what was not used", html_list(cohort$unused))
    }
  )
}

cohort_afr_words <- c(
  ECG = "measured in the ECG", trend = "given as a trend", given = "given",
  estimated = "estimated by the model", assumed = "assumed"
)

# The `cells` as a list with a column for each `treatment`, and a row for each of `rows`.
by_treatment <- function(cells, rows, treatment) {
  lapply(split(seq_along(cells), in_order(treatment)), function(own) {
    cells[own][match(unique(rows), rows[own])]
  })
}

flow_html <- function(flow) {
  step <- ifelse(nzchar(flow$reason), paste("Left out:", flow$reason), capitalised(flow$step))
  cells <- sprintf("%d (%d)", flow$recordings, flow$patients)
  html_table(
    "From the sheet to the results: recordings (patients)",
    c(list(Step = unique(step)), by_treatment(cells, step, flow$treatment))
  )
}

characteristics_html <- function(table) {
  if (NROW(table) == 0) {
    return(NULL)
  }
  column <- function(name) table[[name]] %||% rep(NA_real_, nrow(table))
  size <- stats::ave(abs(column("mean")), table$covariate, FUN = \(x) max(x, 0.01, na.rm = TRUE))
  digits <- pmax(0, 2 - floor(log10(size)))
  share <- percent_text(column("patients") / (table$n_patients - table$n_missing))
  cells <- ifelse(
    is.na(table$category), mean_sd_text(column("mean"), column("sd"), digits),
    sprintf("%.0f (%s)", column("patients"), share)
  )
  cells[table$n_missing == table$n_patients] <- "none"
  cells <- paste0(cells, ifelse(table$n_missing > 0, sprintf("; %d missing", table$n_missing), ""))
  rows <- paste0(table$covariate, ifelse(is.na(table$category), "", paste(":", table$category)))
  groups <- sprintf("%s (%s)", table$treatment, counted(table$n_patients, "patient"))
  html_table(
    "The compared patients: mean \u00b1 standard deviation, or number (share)",
    c(list(Characteristic = unique(rows)), by_treatment(cells, rows, groups))
  )
}

# The burden needs no estimate, so here the recordings without AF count too.
burden_html <- function(recordings, treatments) {
  known <- recordings[!is.na(recordings$af_burden), ]
  if (any(known$af_burden < min_unremarked_af_burden)) {
    burdens <- split(known$af_burden, factor(known$treatment, treatments), drop = TRUE)
    of_each <- function(f) vapply(burdens, f, 0)
    html_table("AF burden, in all recordings that could be read", list(
      Treatment = names(burdens), Recordings = lengths(burdens),
      "Without AF" = of_each(\(burden) sum(burden == 0)), Mean = percent_text(of_each(mean)),
      Median = percent_text(of_each(stats::median))
    ))
  }
}

cohort_values_section <- function(cohort, grades) {
  rows <- compared_means(cohort)
  comparison <- cohort$comparison
  shown <- c("refractory_node", "heart_rate", compared_measures(), pathway_columns)
  shown <- intersect(shown, rownames(comparison$mean))
  label <- function(name) graded_label(cohort_label(name, TRUE), grade_in(grades, name))
  listed <- intersect(c("refractory_node", edge_column, leading_quantities), names(rows))
  html_section(
    if (is.null(comparison)) "Values" else "Values on each treatment",
    if (length(shown) > 0) {
      n <- tapply(rows$patient, in_order(rows$treatment), \(ids) length(unique(ids)))
      comparison[c("mean", "sd")] <- lapply(comparison[c("mean", "sd")], function(x) {
        colnames(x) <- sprintf("%s (%s)", colnames(x), counted(n[colnames(x)], "patient"))
        x[shown, , drop = FALSE]
      })
      means_table(comparison, label, rlang::set_names(2 * (cohort_unit(shown) == ""), shown))
    },
    if (NROW(grades) > 0) {
      list(html_table("What the recordings determine", list(
        Quantity = cohort_words(grades$quantity), "In the middle recording" = grades$grade,
        "Recordings in which it is measured" = percent_text(grades$measured_share)
      ), pale = is_unfounded(grades$grade)), html_note(explain("pathways", "grades")))
    },
    html_fold("Each recording", html_table("The compared recordings, as in summary.csv", c(
      list(Patient = rows$patient, Treatment = rows$treatment),
      stats::setNames(lapply(rows[listed], number_text), cohort_label(listed, TRUE)),
      list("Atrial rate (Hz)" = if (any(rows$afr_measured)) {
        number_text(replace(rows$afr, !rows$afr_measured, NA), 1)
      })
    )))
  )
}

cohort_recordings_section <- function(cohort) {
  recordings <- cohort$recordings
  failed <- recordings$status == "failed"
  names <- recording_labels(recordings)
  intervals <- cohort$exclusions[cohort$exclusions$left_out %in% "intervals", ]
  use <- ifelse(recordings$in_cosinor, "all comparisons", "all but the circadian variation")
  html_section(
    "Recordings",
    html_table("Recordings that could not be analysed", list(
      Recording = names[failed], File = recordings$file[failed], Reason = recordings$notes[failed]
    )),
    if (any(failed)) {
      html_note("Where a reason asks for an option, such as a unit or a column, give it in a column
        of that name in the cohort's sheet.")
    },
    if (any(!is.na(recordings$report_file))) {
      html_fold("Each recording's own report", link_list(names, recordings$report_file))
    },
    if (!all(failed)) {
      html_fold(
        "The recordings that were analysed",
        html_table("Data and fit", lapply(list(
          Recording = names, File = recordings$file,
          "AF used" = ifelse(
            recordings$status == "done", format_duration(3600 * recordings$data_hours), NA
          ),
          "Time in AF" = percent_text(recordings$af_burden),
          "Atrial rate" = cohort_afr_words[recordings$afr_source],
          "Windows fitted poorly" = percent_text(recordings$poor_share),
          "Used in" = ifelse(recordings$in_tests, use, paste("nothing:", recordings$not_compared))
        ), `[`, !failed)),
        html_note(explain("misfit"))
      )
    },
    html_fold("What was left out", exclusions_table(
      intervals, list(Patient = intervals$patient, Treatment = intervals$treatment)
    )),
    notes_fold(names[!failed], recordings$notes[!failed])
  )
}

# A link to each of `files` that is not NA, followed by its `remark`.
link_list <- function(labels, files, remarks = "") {
  remarks <- rep_len(remarks, length(files))
  html_tag("ul", lapply(which(!is.na(files)), function(i) {
    html_tag("li", html_tag("a", normal_text(labels[i]), href = files[i]), remarks[i])
  }))
}

# What most readers need.
main_files <- c(
  summary.csv = "a row for each recording, with the numbers that are compared and the covariates",
  periods.csv = "the same for each period of each recording",
  effects.csv = "each effect, with its confidence interval and verdict",
  units.csv = "the unit and the meaning of every column",
  analysis.Rmd = "computes the effects again from these tables, and goes on to an outcome"
)

files_section <- function(cohort) {
  tables <- paste0(names(Filter(NROW, cohort[cohort_tables])), ".csv")
  main <- main_files[names(main_files) %in% c(tables, "analysis.Rmd")]
  others <- c(
    setdiff(tables, names(main)), if (has_workbook()) "cohort.xlsx",
    stats::na.omit(cohort$checksums[["copy"]])
  )
  html_section(
    "Tables", link_list(names(main), names(main), paste(":", main)),
    html_fold(
      "The other tables, and the copies of yours",
      link_list(others, utils::URLencode(others)),
      if (leaves_out_windows(cohort)) html_note("The workbook leaves the windows to trends.csv.")
    )
  )
}

cohort_methods <- function(cohort) {
  setting <- setting_reader(cohort$settings)
  done <- cohort$recordings[cohort$recordings$status == "done", ]
  if (nrow(done) == 0) {
    return("No recording could be analysed.")
  }
  n_edits <- stats::na.omit(as.numeric(cohort[["summary"]]$edits))
  is_population <- identical(cohort$cosinor$method, "population")
  c(
    model_methods(setting),
    if (sum(n_edits) > 0) {
      sprintf(
        "Before the analysis, %s corrected with %s.",
        counted(sum(n_edits > 0), "recording was", "recordings were"), counted(sum(n_edits), "edit")
      )
    },
    selection_methods(setting), atrial_methods(done$afr_source),
    estimator_methods(unique(done$estimator), setting, tracked = TRUE), measures_methods(),
    one_line("A recording was described by the median of its windows' estimates, and by measures
      taken from all its valid RR intervals."),
    inclusion_methods(cohort, setting), effects_methods(cohort), cohort_periods_methods(cohort),
    if (is_population) {
      one_line(
        "Circadian variation was estimated from the windows of %s by population-mean cosinor
        analysis, and tested with Hotelling's test.", counted(sum(done$in_cosinor), "recording")
      )
    },
    if (setting("method") %in% "karlsson2022") published_cohort_methods(cohort),
    if (has_verdicts(cohort)) verdict_methods("confidence", with_amplitudes = is_population)
  )
}

inclusion_methods <- function(cohort, setting) {
  recordings <- cohort$recordings
  limits <- setting(c("min_hours", "min_span_hours"))
  c(
    if (cohort$design$whole_days && !anyNA(limits)) {
      sprintf("A recording needed %s hours of AF in a span of %s hours.", limits[1], limits[2])
    },
    if (any(endsWith(recordings$not_compared, " is missing"))) {
      "Patients who lacked a covariate were left out."
    },
    sprintf(
      "Of %s, %d entered the results.", counted(nrow(recordings), "recording"),
      sum(recordings$in_tests)
    )
  )
}

effects_methods <- function(cohort) {
  if (is.null(cohort$effects)) {
    return(NULL)
  }
  design <- cohort$design
  rows <- compared_means(cohort)
  flow <- cohort$flow[cohort$flow$step == "compared" & cohort$flow$patients > 0, ]
  groups <- sprintf("%s (%s)", flow$treatment, counted(flow$patients, "patient"))
  is_baseline <- flow$treatment == design$baseline
  covariates <- sub("^period$", "the order of the treatments", design$adjusted_for)
  one_line(
    "We compared %s with %s %s, in a linear model%s%s, with robust 95%% confidence intervals (Bell
    and McCaffrey 2002) and the Benjamini-Hochberg correction. Each effect on an estimate was
    computed again without the poorly fitted windows%s.",
    and_list(groups[!is_baseline]), groups[is_baseline],
    if (design$kind == "paired") "within patients" else "as parallel groups",
    if (anyDuplicated(rows$patient) > 0) " with a random effect for the patient" else "",
    if (length(covariates) > 0) paste(", adjusted for", and_list(covariates)) else "",
    if ("refractory_node_cn_250" %in% names(rows)) ", and under each coupling node" else ""
  )
}

cohort_periods_methods <- function(cohort) {
  differences <- cohort$period_differences
  if (is.null(differences) && is.null(cohort$period_effects)) {
    return(NULL)
  }
  c(
    period_definitions(Filter(is.data.frame, lapply(cohort$sources, `[[`, "periods"))),
    "A window belonged to the period in which its middle lay.",
    if (!is.null(differences)) {
      sprintf(
        "Within patients, we compared %s with %s.",
        and_list(dQuote(unique(differences$time_period), FALSE)),
        dQuote(differences$reference[1], FALSE)
      )
    },
    if (!is.null(cohort$period_effects)) "The treatments were also compared in each period."
  )
}

# `diaries` has the periods of each recording that has its own.
period_definitions <- function(diaries) {
  if (length(diaries) == 0) {
    return(periods_methods(NULL)[1])
  }
  names <- unique(unlist(lapply(diaries, `[[`, "period")))
  defined <- vapply(names, function(name) {
    times <- unique(lapply(diaries, function(diary) {
      own <- diary[diary$period == name, ]
      gsub(" (start|end)\\b", " the \\1", sprintf("from %s to %s", own$from, own$to))
    }))
    times <- Filter(length, times)
    if (length(times) == 1) and_list(times[[1]]) else "taken from each recording's own diary"
  }, "")
  c(
    sprintf("The period \"%s\" was %s.", names, defined),
    if (length(names) == 1) sprintf("The rest of the recording was \"%s\".", rest_name(names))
  )
}
