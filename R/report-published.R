# What a cohort's report adds when it was analysed as in Karlsson et al. (2022).

# The paper's tables and figures, as a section of the report.
published_section <- function(cohort, out_dir) {
  compared <- cohort$summary$in_tests
  if (!any(compared)) {
    return(NULL)
  }
  rows <- cohort$summary[compared, ]
  rows$treatment <- baseline_first(rows$treatment, cohort$design$baseline)
  trends <- cohort$trends[!is.na(match_recordings(cohort$trends, rows)), ]
  html_section(
    "As in Karlsson et al. (2022)",
    html_note("Tables and figures have the paper's numbers. A recording seldom determines the 12
      parameters, and an effect on one can show up in another."),
    lengths_table(rows$treatment, cohort$recordings$data_hours[compared]),
    recording_means_table(rows),
    published_figures(cohort$cosinor, trends, out_dir)
  )
}

lengths_table <- function(treatment, hours) {
  groups <- c(split(hours, treatment), list(Total = hours))
  html_table("Table 2. The compared recordings (mean \u00b1 standard deviation)", list(
    Treatment = names(groups), Recordings = lengths(groups),
    "Valid RR intervals (h)" =
      mean_sd_text(vapply(groups, mean, 0), vapply(groups, stats::sd, 0), 2)
  ))
}

# The paper's quantities, which alone make up the family of its Benjamini-Hochberg correction.
recording_means_table <- function(rows) {
  quantities <- c(param_names, "heart_rate", "afr")
  means <- rows[window_mean_name(quantities)]
  means[rows$afr_source %in% "assumed", window_mean_name("afr")] <- NA
  groups <- levels(rows$treatment)
  if (length(groups) < 2) {
    return(html_paragraph("Table 3 compares treatments, and this study has only one."))
  }
  found <- compare_groups(
    means, in_order(rows$patient), rows$treatment, cbind(groups[1], groups[-1]), "BH",
    paired_or_separate_test
  )
  digits <- ifelse(quantities == "afr", 2, grepl("^d_(min|delta)", quantities))
  labels <- c(paste0(parameter_words(param_names), ", ms"), "Heart rate, bpm", "Atrial rate, Hz")
  significant <- found$tests[which(found$tests$p_adjusted < 0.05), ]
  cells <- lapply(rlang::set_names(groups), function(group) {
    text <- mean_sd_text(found$mean[, group], found$sd[, group], digits)
    marked <- names(means) %in% significant$value[significant$group == group]
    ifelse(marked, paste0(text, "*"), text)
  })
  tests <- found$tests[found$tests$value == names(means)[1], ]
  n <- colSums(table(rows$patient, rows$treatment) > 0)
  names(cells) <- sprintf("%s (%s)", groups, counted(n, "patient"))
  list(
    html_table(
      "Table 3. Means over each recording's windows (mean \u00b1 standard deviation of patients)",
      c(list("Mean over windows" = labels), cells)
    ),
    html_note(
      sprintf("* Differs from %s at a false discovery rate of 0.05", groups[1]),
      "(Wilcoxon tests, with the Benjamini-Hochberg correction over this table).",
      ifelse(
        tests$n_pairs > 0, sprintf("%s: %s.", tests$group, counted(tests$n_pairs, "pair")),
        sprintf("%s: a separate group, so the rank-sum test.", tests$group)
      ),
      "In summary.csv these are the columns that end in _window_mean."
    )
  )
}

published_figures <- function(cosinor, trends, out_dir) {
  parameters <- intersect(param_names, cosinor$fits$parameter)
  modelled <- NROW(cosinor$recordings) > 0 && length(parameters) > 0
  list(
    if (modelled) {
      html_figure(
        plot(cosinor, "recording", parameters = parameters), "figure-5",
        "Figure 5. One recording's parameters through the day, with the model's cosines.",
        out_dir, 9
      )
    },
    if (has_uncertainty(trends)) {
      html_figure(
        plot_cohort_uncertainty(trends), "figure-6",
        "Figure 6. Each parameter's mean uncertainty, as a share of its range.", out_dir, 4.5
      )
    } else {
      html_paragraph("Figure 6 needs the uncertainties, which this run did not compute.")
    },
    if (modelled) {
      list(
        html_figure(
          plot(cosinor, parameters = parameters), "figure-7",
          "Figure 7. The mixed model's fixed effects on the daily mean (mesor) and the amplitude.",
          out_dir, 7
        ),
        html_paragraph(mixed_model_caution, class = "verdict caution")
      )
    } else {
      html_paragraph("Figures 5 and 7 need whole days with a clock start, from three patients.")
    }
  )
}

mixed_model_caution <- paste(
  "The paper's mixed model takes noise for circadian variation: it chooses each patient's phase to",
  "suit the data, turns every amplitude positive, and takes overlapping windows for independent.",
  "Draw no conclusion from its p values or confidence intervals. The default method of",
  "cosinor_mixed() has none of these faults."
)

# The sentences on the paper's statistics, for a cohort's methods paragraph.
published_cohort_methods <- function(cohort) {
  c(
    one_line("As in the paper, the means over each recording's windows were also compared with
      baseline by Wilcoxon tests, with the Benjamini-Hochberg correction."),
    if (identical(cohort$cosinor$method, "karlsson2022")) {
      one_line("Circadian variation was estimated with the paper's linear mixed model, by maximum
        likelihood in lme4. Unlike in the paper, each recording was centred before the principal
        components gave a patient's phase, and intervals and p values used the t distribution.")
    }
  )
}
