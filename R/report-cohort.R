# What the report of a cohort says.

cohort_pictures <- c("patients", "differences", "curves", "effects")

cohort_report <- function(cohort, out_dir) {
  cohort <- upgrade_cohort(cohort)
  unlink(file.path(out_dir, paste0(cohort_pictures, ".png")))
  told <- summary(cohort)
  list(
    cohort_opening(cohort, told, out_dir),
    cohort_rhythm_section(cohort, told, out_dir),
    if (nrow(told$effects) > 0) effects_section(cohort, told$effects, out_dir),
    if (!is.null(cohort$means)) cohort_means_section(cohort, told$grades),
    cohort_recordings_section(cohort),
    methods_section(cohort_methods(cohort), cohort$settings, "av_cohort() and av_track()")
  )
}

cohort_opening <- function(cohort, told, out_dir) {
  effects <- told$effects
  # Comparisons between drugs, and the atrial rate, wait for the tables.
  leading <- effects$parameter %in% c("refractory_node", "heart_rate") &
    effects$reference == told$baseline
  done <- cohort$recordings[cohort$recordings$status == "done", ]
  sources <- table(done$afr_source)
  html_opening(
    found = list(
      html_list(if (any(leading)) effects$sentence[leading] else told$findings),
      html_note(
        explain("refractory"), "The rate-limiting one sets the heart rate.",
        if (any(leading)) "Brackets hold 95% intervals.",
        "A window is a stretch of beats with a fit of its own. The coupling node is the last part",
        "of the modelled node, on which the papers make two different assumptions."
      )
    ),
    figure = if (!is.null(cohort$means)) {
      html_figure(
        plot(cohort), "patients", "Each patient's mean on each treatment.", out_dir, 4.8, "main"
      )
    },
    cautions = cohort_cautions(cohort, effects[leading, ]), assurance = NULL,
    trust = c(told$study, told$trust, if (nrow(done) > 0) {
      sprintf("The atrial rate was %s.", and_list(paste(
        cohort_afr_words[names(sources)], "in", count_of(as.vector(sources), "recording")
      )))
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
      sprintf("The results lack %s; the reason is below.", count_of(n_failed, "recording"))
    },
    if (n_poor > 0) {
      sprintf(
        "The model fits over %s of the windows poorly in %s.", percent_text(many_poor_share),
        count_of(n_poor, "recording")
      )
    },
    if (any(effects$verdict == "fragile")) "An effect is fragile: it does not hold in every check."
  )
}

cohort_words <- function(name) {
  ifelse(name %in% names(quantity_words), cohort_label(name), parameter_words(as.character(name)))
}

# Shares are shown in percent.
cohort_amounts <- function(name, estimate, lower, upper) {
  share <- name == "slow_share"
  scale <- ifelse(share, 100, 1)
  ifelse(
    share, sub(" |$", " points ", interval_text(scale * estimate, scale * lower, scale * upper, 1)),
    effect_text(estimate, lower, upper, cohort_unit(name))
  )
}

effects_table <- function(effects, caption) {
  html_table(caption, list(
    Quantity = cohort_words(effects$parameter),
    Comparison = paste(effects$treatment, "minus", effects$reference),
    "Difference (95% interval)" =
      cohort_amounts(effects$parameter, effects$estimate, effects$lower, effects$upper),
    Patients = effects$n_patients, "Adjusted p" = p_cell(effects$p_adjusted),
    Verdict = effects$verdict
  ), pale = effects$verdict %in% "cannot tell")
}

effects_section <- function(cohort, effects, out_dir) {
  main <- effects$parameter %in% main_quantities
  single <- effects$parameter %in% c(param_names, "cn_refractory")
  checks <- cohort$sensitivity
  checks <- checks[checks$parameter %in% main_quantities, ]
  html_section(
    "Effects on the mean", effects_table(effects[main, ], "Differences between treatments"),
    html_note("Found: significant, and it holds in every check below. Fragile: significant, but not
      in every check. Cannot tell: significant, but the change may lie in another quantity. Not
      found: not significant; the interval shows what remains possible. Not tested: too few
      patients, or no variation. The p values are adjusted for the number of tests."),
    if (NROW(checks) > 0) {
      html_fold("Do the effects hold under other assumptions?", checks_table(checks))
    },
    html_fold(
      "Each pathway",
      html_paragraph(explain("pathways"), caveat_sentences(effects[!main & !single, ])),
      html_figure(
        plot(cohort, "effects"), "differences",
        sprintf("Each treatment's difference from %s.", cohort$design$baseline), out_dir,
        4 + 0.6 * length(cohort$design$treatments)
      ),
      effects_table(effects[!main & !single, ], "Differences in each pathway")
    ),
    html_fold(
      "The 12 parameters", html_paragraph(caveat_sentences(effects[single, ])),
      effects_table(effects[single, ], "Differences in the parameters")
    )
  )
}

checks_table <- function(checks) {
  html_table("Each effect, estimated again", list(
    Quantity = paste0(cohort_words(checks$parameter), ", ", checks$term),
    Comparison = ifelse(
      is.na(checks$reference), checks$treatment, paste(checks$treatment, "minus", checks$reference)
    ),
    Check = checks$check,
    "Estimate (95% interval)" =
      cohort_amounts(checks$parameter, checks$estimate, checks$lower, checks$upper),
    Agrees = ifelse(checks$agrees, "yes", "no")
  ))
}

cohort_rhythm_section <- function(cohort, told, out_dir) {
  if (is.null(cohort$cosinor)) {
    return(html_section("Day and night", html_paragraph(told$rhythm)))
  }
  rhythms <- cohort$rhythms[cohort$rhythms$parameter %in% c("refractory_node", "heart_rate"), ]
  unit <- cohort_unit(rhythms$parameter)
  html_section(
    "Day and night", html_paragraph(explain("cosinor")),
    html_figure(
      plot(cohort, "curves"), "curves", "The 24-hour curve on each treatment, with its 95% band.",
      out_dir, 5.6
    ),
    html_list(told$rhythm),
    html_table("The rhythm on each treatment, with 95% intervals", list(
      Quantity = cohort_words(rhythms$parameter), Treatment = rhythms$treatment,
      "Daily mean" = effect_text(rhythms$mesor, NA, NA, unit),
      Amplitude = effect_text(
        rhythms$amplitude, rhythms$amplitude_lower, rhythms$amplitude_upper, unit
      ),
      Peak = peak_text(rhythms), Patients = rhythms$n_patients
    )),
    html_fold("The rhythm of every quantity", html_figure(
      plot(cohort$cosinor), "effects",
      "Effects on the daily mean (mesor) and the amplitude, as a share of each quantity's range.",
      out_dir, 7
    ), rhythm_details(cohort))
  )
}

rhythm_details <- function(cohort) {
  fixed <- cohort$fixed_effects
  fits <- cohort$mixed_fits
  baseline <- cohort$design$baseline
  list(
    html_table("Daily means and amplitudes", list(
      Quantity = cohort_words(fixed$parameter),
      Term = ifelse(fixed$term == "mesor", "daily mean", "amplitude"),
      Treatment = ifelse(
        fixed$treatment == baseline, baseline, paste(fixed$treatment, "minus", baseline)
      ),
      "Estimate (95% interval)" =
        cohort_amounts(fixed$parameter, fixed$estimate, fixed$lower, fixed$upper),
      "Adjusted p" = p_cell(fixed$p_adjusted)
    )),
    html_note(caveat_sentences(fixed)),
    html_table("The mixed model of each quantity", list(
      Quantity = cohort_words(fits$parameter), Status = fits$status
    )),
    if (any(fits$status == "singular")) {
      html_note("Singular: in some respect the patients differ no more than chance explains. The
        effects can still be used.")
    }
  )
}

cohort_means_section <- function(cohort, grades) {
  means <- cohort$means
  comparison <- cohort$comparison
  shown <- intersect(c("refractory_node", "heart_rate", pathway_columns), rownames(comparison$mean))
  html_section(
    "Means on each treatment",
    if (length(shown) > 0) {
      comparison[c("mean", "sd")] <- lapply(
        comparison[c("mean", "sd")], \(x) x[shown, , drop = FALSE]
      )
      means_table(comparison, \(name) cohort_label(name, TRUE), rlang::rep_named(shown, 0))
    },
    if (NROW(grades) > 0) {
      list(html_table("What the recordings determine", list(
        Quantity = cohort_words(grades$quantity), "In the middle recording" = grades$grade,
        "Recordings in which it is measured" = percent_text(grades$measured_share)
      ), pale = grades$grade == "assumed"), html_note(explain("pathways", "grades")))
    },
    html_fold("Each recording", html_table("Means over each recording", list(
      Patient = means$patient, Treatment = means$treatment,
      "Rate-limiting refractory period (ms)" = number_text(means$refractory_node),
      "Heart rate (bpm)" = number_text(means$heart_rate),
      "Atrial rate (Hz)" = if (!is.null(means$afr)) number_text(means$afr, 1)
    )))
  )
}

cohort_recordings_section <- function(cohort) {
  recordings <- cohort$recordings
  done <- recordings$status == "done"
  names <- paste0(recordings$patient, ", ", recordings$treatment)
  intervals <- cohort$exclusions[cohort$exclusions$left_out %in% "intervals", ]
  use <- ifelse(recordings$in_cosinor, "all comparisons", "means only")
  html_section(
    "Recordings",
    html_table("Recordings that could not be analysed", list(
      Recording = names[!done], File = recordings$file[!done], Reason = recordings$notes[!done]
    )),
    if (!all(done)) {
      html_note("A cohort's files are read without options. Where a reason asks for one, such as a
        unit or a column, save the intervals alone under the heading \"RR (ms)\" instead.")
    },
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
    model_methods(setting), selection_methods(setting), atrial_methods(done$afr_source),
    estimator_methods(unique(done$estimator), setting, tracked = TRUE),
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
      one_line("The 24-hour rhythm was estimated by population-mean cosinor analysis, and tested
        with Hotelling's test.")
    }
  )
}
