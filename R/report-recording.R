# What the report of one recording says. R/report-findings.R describes an `analysis`.

recording_report <- function(analysis, out_dir) {
  result <- analysis$result
  figure <- function(plot, name, caption, ...) html_figure(plot, name, caption, out_dir, ...)
  setting <- setting_reader(analysis$settings)
  list(
    recording_opening(analysis, figure), estimates_section(analysis, figure),
    if (is_tracked(analysis)) day_section(analysis),
    episodes_section(analysis, figure),
    if (!is.null(analysis$ecg)) ecg_section(analysis, out_dir),
    fit_section(analysis, figure),
    methods_section(c(
      model_methods(setting),
      if (!is.null(analysis$ecg)) {
        "Beats were detected automatically in the ECG, and marked as ectopic by their shape."
      },
      selection_methods(setting, analysis$data$af_source), atrial_methods(atrial_source(analysis)),
      estimator_methods(result$estimator, setting, is_tracked(analysis)),
      if (!is.null(analysis$rhythm)) {
        "A 24-hour cosine was fitted to each trend; its 95% intervals allow for autocorrelation."
      }
    ), analysis$settings, "av_analyse()")
  )
}

recording_opening <- function(analysis, figure) {
  result <- analysis$result
  tracked <- is_tracked(analysis)
  html_opening(
    found = list(
      html_paragraph(node_sentence(analysis), node_rhythm_sentence(analysis$rhythm)),
      html_note(
        explain("refractory"),
        if (tracked) {
          sprintf(
            "A window is %s intervals with a fit of their own.",
            format_count(result$settings$window)
          )
        },
        if (has_posterior(result)) {
          "If the model is right, a 90% interval holds the true value nine times in ten."
        }
      )
    ),
    figure = if (tracked) {
      figure(
        plot(result, "node"), "node",
        "The rate-limiting refractory period and the heart rate through the recording.", 5.2, "main"
      )
    } else {
      caption <- "The estimates. A pale one is not well determined by this recording."
      if (is.null(result$evidence)) caption <- "The estimates."
      figure(plot(result, "summaries"), "summaries", caption, 5.2, "main")
    },
    cautions = recording_cautions(analysis),
    assurance = sprintf(
      "The model fits %sthis recording, and the rate-limiting period is measured.",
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
    if (tracked) range_text(values$first, values$third, digits), grade
  )
  names(cells) <- c(
    "Quantity", if (tracked) "Median window" else "Estimate",
    if (tracked) "Its 90% interval" else "90% interval", "Middle half of the windows", "Evidence"
  )
  html_table(caption, cells, pale = (grade %||% "") %in% c("assumed", "not determined"))
}

estimates_section <- function(analysis, figure) {
  result <- analysis$result
  columns <- names(summary_labels)
  graded <- !is.null(result$evidence)
  html_section(
    "The AV node",
    html_paragraph(
      explain("pathways"), "The rate-limiting period is the longer of the slow pathway's and the",
      "coupling node's."
    ),
    estimates_table(
      analysis, columns, summary_labels, "Estimates", if (graded) grade_in(result$evidence, columns)
    ),
    if (is_tracked(analysis) && has_posterior(result)) {
      html_note("The median window stands for the medians, over all windows, of the estimate and of
        each limit. Its interval shows how uncertain one window is.")
    },
    if (graded) list(html_note(explain("grades")), coupling_fold(result)),
    if (is_tracked(analysis)) {
      html_fold("Each pathway through the recording", figure(
        plot(result), "trends", "Each pathway's refractory period and delay.", 8
      ))
    } else {
      html_fold("Each pathway's recovery", figure(
        plot(result, "curves"), "curves",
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
    "Where in the node is the rate limited?",
    html_paragraph(
      describe_explanations(result$explanations),
      "RR intervals from a patient seldom settle this, and the papers assume different coupling",
      "nodes. The more the last two columns differ, the more a quantity rests on that assumption."
    ),
    html_table("Estimates under each coupling node", list(
      Quantity = summary_labels, "As reported" = shown(evidence$estimate),
      "Coupling node as long as the shortest intervals" = shown(evidence$cn_shortest),
      "Coupling node of 250 ms" = shown(evidence$cn_250)
    ))
  )
}

parameters_fold <- function(analysis, figure) {
  result <- analysis$result
  columns <- c(param_names, "cn_refractory")
  open <- summary(result)$undetermined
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
        plot(result, "parameters"), "parameters", "The 12 parameters through the recording.", 9
      )
    }
  )
}

day_section <- function(analysis) {
  rhythm <- analysis$rhythm
  if (is.null(rhythm)) {
    reasons <- rhythm_obstacles(analysis$result)
    return(html_section("Day and night", html_paragraph(sprintf(
      "No 24-hour rhythm was estimated from this recording%s.",
      if (length(reasons) > 0) paste0(": ", paste(reasons, collapse = "; ")) else ""
    ))))
  }
  term <- function(name) {
    values <- shown_scale(rhythm$column) * rhythm[paste0(name, c("", "_lower", "_upper"))]
    interval_text(values[[1]], values[[2]], values[[3]])
  }
  grade <- grade_in(analysis$result$evidence, rhythm$column)
  html_section(
    "Day and night", html_paragraph(explain("cosinor")),
    html_table("The 24-hour rhythm, with 95% intervals", list(
      Quantity = c(summary_labels, heart_rate = "Heart rate (bpm)")[rhythm$column],
      "Daily mean" = term("mesor"), Amplitude = term("amplitude"), Peak = peak_text(rhythm)
    ), pale = grade %in% "assumed"),
    html_note(
      "These intervals allow for the scatter between windows, not for the model's uncertainty.",
      caveat_sentences(rhythm), if ("assumed" %in% grade) "Rows in italics are only assumed."
    )
  )
}

# More episodes than this are only in episodes.csv.
max_listed_episodes <- 20

episodes_section <- function(analysis, figure) {
  data <- analysis$data
  html_section(
    "Atrial fibrillation in the recording", html_paragraph(sprintf("%s.", describe_af(data))),
    figure(
      plot(analysis$result$data), "tachogram", "Every RR interval, and the episodes of AF.", 4
    ),
    if (NROW(data$episodes) > 0) html_fold("Episodes", episodes_table(data$episodes)),
    html_fold("What was left out", exclusions_table(data$excluded)),
    if (length(analysis$notes) > 0) html_fold("Notes on the analysis", html_list(analysis$notes))
  )
}

episodes_table <- function(episodes) {
  longest <- utils::head(order(episodes$seconds, decreasing = TRUE), max_listed_episodes)
  caption <- if (length(longest) < nrow(episodes)) {
    sprintf("The %d longest of %s episodes; episodes.csv has all", length(longest), nrow(episodes))
  } else {
    "Episodes of AF"
  }
  shown <- episodes[sort(longest), ]
  html_table(caption, list(
    "Begins after" = format_duration(pmax(shown$time_start, 0)),
    "Clock time" = if (!anyNA(shown$hour)) format_hour(shown$hour),
    Duration = format_duration(shown$seconds), Intervals = format_count(shown$intervals),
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
        Quantity = c("Heart rate (bpm)", "RMSSD (ms)", "Correlation between successive intervals"),
        Recorded = shown("observed"), Model = shown("fitted")
      )), html_note(explain("rr")))
    },
    html_fold("The recording against the model", figure(
      plot(result, "fit"), "fit",
      if (tracked) "The fit of each window." else "Recorded and simulated RR intervals.", 6.5
    ))
  )
}
