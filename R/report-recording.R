# What the report of one recording says. An `analysis` is a new_analysis().

# Writes report.html and its pictures into the folder `out_dir`.
write_recording_report <- function(analysis, out_dir) {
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
    if (analysis$tracked || !is.null(analysis$periods)) day_section(analysis),
    episodes_section(analysis, figure),
    if (!is.null(analysis$ecg)) ecg_section(analysis, out_dir),
    fit_section(analysis, figure),
    methods_section(c(
      model_methods(setting), if (!is.null(analysis$ecg)) beats_methods,
      edits_methods(attr(analysis$series, "edits")),
      selection_methods(setting, analysis$data$af_source),
      atrial_methods(analysis$summary$afr_source),
      estimator_methods(analysis$result$estimator, setting, analysis$tracked),
      measures_methods(),
      if (!is.null(analysis$periods)) {
        periods_methods(analysis$source$periods, analysis$tracked)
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
  tracked <- analysis$tracked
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
      if (any(poor_windows(analysis$table) | !analysis$table$checked)) "most of " else ""
    ),
    trust = recording_trust(analysis)
  )
}

estimates_table <- function(analysis, columns, labels, caption, grade = NULL, digits = 0) {
  values <- typical_values(analysis$table, columns)
  tracked <- analysis$tracked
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
        if (analysis$tracked) {
          "The median window stands for the medians, over all windows, of the estimate and of each
          limit. Its credible interval shows how uncertain one window is."
        }
      )
    },
    if (graded) list(html_note(explain("grades")), coupling_fold(result)),
    if (analysis$tracked) {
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
  open <- undetermined(result)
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
    if (analysis$tracked) {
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
  tracked <- analysis$tracked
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

# The parts of a recording's report that show its measures, its periods and its circadian variation.

# Reports show shares in percent.
percent_measures <- c("time_over_110", "af_burden")

quantity_label <- function(columns) {
  sub("(share)", "(%)", unname(c(summary_labels, measure_labels)[columns]), fixed = TRUE)
}

quantity_scale <- function(columns) {
  ifelse(columns %in% percent_measures, 100, shown_scale(columns))
}

quantity_digits <- function(columns) {
  digits <- c(
    sampen = 2, envelope_slope = 2, af_hours = 1, af_burden = 1, afr = 1, fwave_amplitude = 3
  )[columns]
  unname(replace(digits, is.na(digits), 0))
}

# The measures that the recording is long enough for. The model's guess at the atrial rate is none.
measures_table <- function(analysis) {
  row <- analysis$summary
  columns <- intersect(names(measure_labels), names(row))
  columns <- columns[!is.na(row[columns]) & (columns != "afr" | row$afr_source == "ECG")]
  html_table("The whole recording", list(
    Measure = quantity_label(columns),
    Value = number_text(quantity_scale(columns) * unlist(row[columns]), quantity_digits(columns))
  ))
}

measures_section <- function(analysis, figure) {
  row <- analysis$summary
  x <- analysis$series
  beside <- function(left, right) {
    html_tag("div", class = "beside", html_tag("div", left), html_tag("div", right))
  }
  html_section(
    "Measures that need no model",
    beside(measures_table(analysis), list(
      html_note(
        if (analysis$check_rhythm) "Rate and variability are those of valid RR intervals in AF.",
        explain("sdnn", "rr", "sampen")
      ),
      html_note(explain("envelope"), if (is.na(row$envelope)) "The envelope needs 512 pairs."),
      html_note(explain("peaks")),
      html_note("An RR interval over 5 s is taken for lost signal, and is not counted as a pause.")
    )),
    beside(
      figure(
        report_picture(x, "poincare"), "poincare",
        paste0("The Poincar\u00e9 plot", if (!is.na(row$envelope)) " and its lower envelope", "."),
        5.5, "main"
      ),
      if (!is.na(row$n_peaks)) {
        figure(report_picture(x, "rate_histograms"), "histograms", paste(
          "Histograms of the RR intervals by heart rate, with",
          if (row$n_peaks == 1) "one peak each." else sprintf("up to %d peaks.", row$n_peaks)
        ), 5.5, "main")
      }
    )
  )
}

day_section <- function(analysis) {
  html_section(
    if (is.null(analysis$source$periods)) "Day and night" else "Periods",
    if (!is.null(analysis$periods)) periods_part(analysis),
    if (analysis$tracked) circadian_part(analysis)
  )
}

# More rows than this, as with hourly ones, are folded away.
max_open_periods <- 8

# What the table of periods shows, and how a sentence names its difference.
period_quantities <- c(
  refractory_node = "ms in the rate-limiting refractory period", rr_p5 = "ms in the 5th centile",
  heart_rate = "bpm in the heart rate", scatter = "ms in the scatter"
)

periods_part <- function(analysis) {
  periods <- analysis$periods
  columns <- names(period_quantities)
  names <- periods$period
  if (is.null(analysis$source$periods)) {
    names <- sprintf("%s (%s to %s)", names, night_and_day$from, night_and_day$to)
  }
  values <- lapply(periods[columns], number_text)
  values$refractory_node <- interval_text(
    periods$refractory_node, periods$refractory_node_lower, periods$refractory_node_upper
  )
  sentence <- NULL
  if (nrow(periods) == 2 && !anyNA(periods$heart_rate)) {
    # The table's last row is the difference of the numbers shown, and the sentence quotes it.
    change <- vapply(periods[columns], \(value) -diff(round(value)), 0)
    change <- ifelse(change > 0, paste0("+", number_text(change)), number_text(change))
    values <- Map(c, values, change)
    names <- c(names, paste(periods$period, collapse = " minus "))
    parts <- paste(change, period_quantities)[!is.na(change)]
    sentence <- sprintf("The difference, %s, was %s.", names[3], and_list(parts))
  }
  cells <- c(
    list(Period = names, "Hours used" = number_text(periods$hours_used, 2)),
    stats::setNames(values, quantity_label(columns)),
    list(
      "Poor windows" = if (analysis$tracked) {
        ifelse(periods$windows > 0, percent_text(periods$poor_share), NA)
      },
      "Fit not checked" = if (any(periods$unchecked_share > 0, na.rm = TRUE)) {
        ifelse(periods$windows > 0, percent_text(periods$unchecked_share), NA)
      },
      Evidence = grade_text(periods$refractory_node_grade)
    )
  )
  cells <- lapply(Filter(\(column) !all(is.na(column)), cells), `[`, seq_along(names))
  table <- list(
    html_table("The periods", cells, pale = c(is_unfounded(periods$refractory_node_grade), FALSE)),
    html_note(
      if (analysis$tracked) "An estimate is that of the period's median window.",
      if (!all(is.na(periods$refractory_node_lower))) "In brackets is the 90% credible interval.",
      if (any(periods$windows == 0)) "A period with too little AF has no estimate.",
      "periods.csv has all estimates and measures."
    )
  )
  list(
    html_paragraph(
      sentence, "A difference within one patient is a description, and has no p value."
    ),
    if (nrow(periods) > max_open_periods) html_fold("Each period", table) else table
  )
}

circadian_part <- function(analysis) {
  cosines <- analysis$circadian
  if (is.null(cosines)) {
    reasons <- circadian_obstacles(analysis$result)
    return(html_paragraph(sprintf(
      "No circadian variation was estimated from this recording%s.",
      if (length(reasons) > 0) paste0(": ", paste(reasons, collapse = "; ")) else ""
    )))
  }
  term <- function(name) {
    values <- quantity_scale(cosines$column) * cosines[paste0(name, c("", "_lower", "_upper"))]
    interval_text(values[[1]], values[[2]], values[[3]], quantity_digits(cosines$column))
  }
  grade <- grade_in(analysis$result[["evidence"]], cosines$column)
  list(
    html_paragraph(explain("cosinor")),
    html_table("Circadian variation, with 95% confidence intervals", list(
      Quantity = quantity_label(cosines$column),
      "Daily mean" = term("mesor"), Amplitude = term("amplitude"), Peak = peak_text(cosines)
    ), pale = is_unfounded(grade)),
    html_note(
      "These confidence intervals allow for the scatter between windows, not for the model's",
      "uncertainty.", caveat_sentences(cosines),
      if ("assumed" %in% grade) "Rows in italics are only assumed.",
      if ("poor fit" %in% grade) "Rows in italics come from a poor fit, and have no grade."
    )
  )
}
