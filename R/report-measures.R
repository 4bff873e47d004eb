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
    if (is_tracked(analysis)) circadian_part(analysis)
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
      "Poor windows" = if (is_tracked(analysis)) {
        ifelse(periods$windows > 0, percent_text(periods$poor_share), NA)
      },
      Evidence = grade_text(periods$refractory_node_grade)
    )
  )
  cells <- lapply(Filter(\(column) !all(is.na(column)), cells), `[`, seq_along(names))
  table <- list(
    html_table("The periods", cells, pale = c(is_unfounded(periods$refractory_node_grade), FALSE)),
    html_note(
      if (is_tracked(analysis)) "An estimate is that of the period's median window.",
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
