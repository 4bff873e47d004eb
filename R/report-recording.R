# What the report of one recording says. R/report-findings.R describes an `analysis`.

# Writes report.html and its pictures into the folder `out_dir`.
write_recording_report <- function(analysis, out_dir) {
  if (is.null(analysis[["circadian"]])) analysis$circadian <- track_circadian(analysis$result)
  report <- if (is.null(analysis$result)) short_report else recording_report
  title <- paste("AV node analysis of", analysis$name)
  withr::with_options(list(OutDec = "."), write_report(title, report(analysis, out_dir), out_dir))
}

recording_report <- function(analysis, out_dir) {
  figure <- function(picture, ...) html_figure(picture, ..., out_dir = out_dir)
  setting <- setting_reader(analysis$settings)
  list(
    recording_opening(analysis, figure), estimates_section(analysis, figure),
    measures_section(analysis, figure),
    if (is_tracked(analysis) || !is.null(analysis$periods)) day_section(analysis),
    episodes_section(analysis, figure),
    if (!is.null(analysis$ecg)) ecg_section(analysis, out_dir),
    fit_section(analysis, figure),
    methods_section(c(
      model_methods(setting), if (!is.null(analysis$ecg)) beats_methods,
      edits_methods(attr(analysis$series, "edits")),
      selection_methods(setting, analysis$data$af_source),
      atrial_methods(analysis$summary$afr_source),
      estimator_methods(analysis$result$estimator, setting, is_tracked(analysis)),
      measures_methods(),
      if (!is.null(analysis$periods)) {
        periods_methods(analysis$source$periods, is_tracked(analysis))
      },
      if (!is.null(analysis$circadian)) {
        one_line("A 24-hour cosine was fitted to each trend; its 95%% confidence intervals allow for
          autocorrelation.")
      }
    ), analysis$settings, "av_analyse()")
  )
}

recording_opening <- function(analysis, figure) {
  result <- analysis$result
  tracked <- is_tracked(analysis)
  html_opening(
    found = list(
      html_paragraph(node_sentence(analysis), centile_sentence(analysis)),
      html_paragraph(rate_sentence(analysis), node_circadian_sentence(analysis$circadian)),
      html_note(
        explain("refractory", "not_erp"),
        if (tracked) {
          sprintf(
            "A window is %s RR intervals with a fit of their own.",
            format_count(result$settings$window)
          )
        }
      )
    ),
    figure = if (tracked) {
      span <- c(max(analysis$table$time_start[1], 0), max(analysis$table$time_end))
      figure(
        report_picture(result, "node", from = span[1], to = span[2]), "node",
        "The estimate, the 5th centile of RR and the heart rate through the recording.", 5.2, "main"
      )
    } else {
      caption <- "The estimates. A pale one is not well determined by this recording."
      if (is.null(result[["evidence"]])) caption <- "The estimates."
      figure(report_picture(result, "summaries"), "summaries", caption, 5.2, "main")
    },
    cautions = recording_cautions(analysis),
    assurance = sprintf(
      "The model fits %sthis recording, and the rate-limiting refractory period is measured.",
      if (any(poor_windows(analysis$table))) "most of " else ""
    ),
    trust = recording_trust(analysis)
  )
}

estimates_table <- function(analysis, columns, labels, caption, grade = NULL, digits = 0) {
  values <- typical_values(analysis$table, columns)
  tracked <- is_tracked(analysis)
  cells <- list(
    labels, number_text(values$estimate, digits),
    if (has_posterior(analysis$result)) range_text(values$lower, values$upper, digits),
    if (tracked) range_text(values$first, values$third, digits), grade_text(grade)
  )
  names(cells) <- c(
    "Quantity", if (tracked) "Median window" else "Estimate",
    "90% credible interval", "Middle half of the windows", "Evidence"
  )
  html_table(caption, cells, pale = (grade %||% "") %in% c("assumed", "poor fit", "not determined"))
}

estimates_section <- function(analysis, figure) {
  result <- analysis$result
  columns <- names(summary_labels)
  graded <- !is.null(result[["evidence"]])
  html_section(
    "The AV node",
    html_paragraph(
      explain("pathways"), "The rate-limiting refractory period is the longer of the slow",
      "pathway's and the coupling node's."
    ),
    estimates_table(
      analysis, columns, summary_labels, "Estimates", if (graded) grade_in(result$evidence, columns)
    ),
    if (has_posterior(result)) {
      html_note(
        "If the model is right, a 90% credible interval holds the true value nine times in ten.",
        if (is_tracked(analysis)) {
          "The median window stands for the medians, over all windows, of the estimate and of each
          limit. Its credible interval shows how uncertain one window is."
        }
      )
    },
    if (graded) list(html_note(explain("grades")), coupling_fold(result)),
    if (is_tracked(analysis)) {
      html_fold("Each pathway through the recording", figure(
        report_picture(result, "pathways"), "trends",
        "Each pathway's refractory period and delay.", 7
      ))
    } else {
      html_fold("Each pathway's recovery", figure(
        report_picture(result, "curves"), "curves",
        "Refractory period and delay against the time that a pathway has rested.", 4
      ))
    },
    parameters_fold(analysis, figure)
  )
}

coupling_fold <- function(result) {
  evidence <- result$evidence[match(names(summary_labels), result$evidence$quantity), ]
  shown <- function(x) number_text(shown_scale(evidence$quantity) * x)
  html_fold(
    "Where in the AV node is the rate limited?",
    html_paragraph(
      describe_explanations(result$explanations, isTRUE(result[["capped"]])),
      "RR intervals from a patient seldom settle this, and the papers assume different coupling",
      "nodes. The more the last two columns differ, the more a quantity rests on that assumption."
    ),
    html_table("Estimates under each coupling node", list(
      Quantity = summary_labels, "As reported" = shown(evidence$estimate),
      "Coupling node as long as the shortest RR intervals" = shown(evidence$cn_shortest),
      "Coupling node of 250 ms" = shown(evidence$cn_250)
    ))
  )
}

parameters_fold <- function(analysis, figure) {
  result <- analysis$result
  columns <- c(param_names, "cn_refractory")
  open <- if (has_posterior(result)) {
    if (is_tracked(analysis)) undetermined_trends(result) else summary(result)$undetermined
  }
  html_fold(
    "The 12 parameters",
    html_paragraph(
      "Different parameter values can fit equally well, so draw no conclusion from a single one.",
      result$flags[is_parameter_flag(result$flags)]
    ),
    estimates_table(
      analysis, columns, parameter_words(columns), "Parameters (ms)",
      if (length(open) > 0) ifelse(columns %in% open, "not determined", ""),
      digits = ifelse(grepl("^d_(min|delta)", columns), 1, 0)
    ),
    if (is_tracked(analysis)) {
      figure(
        report_picture(result, "parameters"), "parameters",
        "The 12 parameters through the recording.", 6.5
      )
    }
  )
}

# More episodes or edits than this are only in their CSV files.
max_listed_rows <- 20

episodes_section <- function(analysis, figure) {
  data <- analysis$data
  html_section(
    "Atrial fibrillation in the recording",
    html_paragraph(sprintf("%s.", describe_af(data)), joined_sentence(analysis)),
    figure(
      report_picture(analysis$series), "tachogram", "The RR intervals, and the episodes of AF.", 4
    ),
    if (NROW(data$episodes) > 0) html_fold("Episodes", episodes_table(data$episodes)),
    html_fold("What was left out", exclusions_table(data$excluded)),
    edits_fold(analysis$series),
    if (length(analysis$notes) > 0) html_fold("Notes on the analysis", html_list(analysis$notes))
  )
}

edits_fold <- function(x) {
  edits <- attr(x, "edits")
  if (is.null(edits)) {
    return(NULL)
  }
  shown <- utils::head(edits, max_listed_rows)
  hour <- clock_hour(attr(x, "start"), shown$from)
  caption <- sprintf("The first %d of %d edits; edits.csv has all", nrow(shown), nrow(edits))
  html_fold("Edits", html_table(if (nrow(shown) < nrow(edits)) caption else "Edits applied", list(
    Action = capitalised(sub("af$", "AF", shown$action)), "From (s)" = number_text(shown$from, 1),
    "To (s)" = ifelse(shown$to > shown$from, number_text(shown$to, 1), NA),
    "Clock time" = if (!anyNA(hour)) format_hour(hour)
  )))
}

episodes_table <- function(episodes) {
  longest <- utils::head(order(episodes$seconds, decreasing = TRUE), max_listed_rows)
  caption <- if (length(longest) < nrow(episodes)) {
    sprintf("The %d longest of %s episodes; episodes.csv has all", length(longest), nrow(episodes))
  } else {
    "Episodes of AF"
  }
  shown <- episodes[sort(longest), ]
  html_table(caption, list(
    "Begins after" = format_duration(pmax(shown$time_start, 0)),
    "Clock time" = if (!anyNA(shown$hour)) format_hour(shown$hour),
    Duration = format_duration(shown$seconds), "RR intervals" = format_count(shown$intervals),
    "Heart rate (bpm)" = number_text(shown$heart_rate)
  ))
}

fit_section <- function(analysis, figure) {
  result <- analysis$result
  table <- analysis$table
  tracked <- is_tracked(analysis)
  html_section(
    "Check of fit", html_paragraph(explain("misfit")),
    if (tracked) {
      html_paragraph(sprintf(
        "In the median window, the model misses the heart rate by %.1f bpm.",
        stats::median(abs(table$heart_rate_fitted - table$heart_rate))
      ))
    } else {
      shown <- function(row) number_text(result$rhythm[row, ], c(1, 0, 2))
      list(html_table("The recording beside a simulation of the fitted model", list(
        Quantity = c("Heart rate (bpm)", "RMSSD (ms)", "Correlation of successive RR intervals"),
        Recorded = shown("observed"), Model = shown("fitted")
      )), html_note(explain("rr")))
    },
    html_fold("The recording against the model", figure(
      report_picture(result, "fit"), "fit",
      if (tracked) "The fit of each window." else "Recorded and simulated RR intervals.", 6.5
    ))
  )
}
