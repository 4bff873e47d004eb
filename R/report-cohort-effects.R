# The sections of a cohort's report on its effects: means, periods and circadian variation.

cohort_words <- function(name) {
  parameter_words(cohort_label(name))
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

# `where` is a list of further columns that say which comparison a row is.
effects_table <- function(effects, caption, what = effects$treatment, where = list()) {
  html_table(caption, c(
    list(Quantity = graded_label(cohort_words(effects$parameter), effects$grade)), where,
    list(
      Comparison = sprintf("%s minus %s", what, effects$reference),
      "Difference (95% confidence interval)" =
        cohort_amounts(effects$parameter, effects$estimate, effects$lower, effects$upper),
      Patients = gsub(" ", "\u00a0", sides_text(effects)),
      "Adjusted p" = p_cell(effects$p_adjusted), Verdict = verdict_cell(effects)
    )
  ), pale = is_inconclusive(effects))
}

is_inconclusive <- function(effects) {
  effects$verdict %in% "cannot tell" | is_unfounded(effects$grade)
}

# The caveats of the pathways and parameters are the same in every row, and stand above the table.
verdict_cell <- function(effects) {
  noted <- effects$parameter %in% main_quantities & nzchar(effects$caveat)
  ifelse(noted, paste0(effects$verdict, ". ", effects$caveat), effects$verdict)
}

verdict_note <- function() {
  html_note(one_line("Found: significant at the 5%% level, after adjustment for the number of tests.
    For the refractory period, the shortest RR intervals (the 5th centile) must also agree, both
    changes must be larger than the change in the atrial cycle length, and the effect must hold in
    every check. Fragile: it fails a check. Cannot tell: significant, but it may have another cause.
    Not found: not significant; the confidence interval shows what remains possible. Not tested: too
    few patients, no variation, or no measurement."))
}

effects_section <- function(cohort, effects, out_dir) {
  # An atrial rate that was not measured is among the cautions, and has no effect to show.
  effects <- effects[effects$parameter != "afr" | !is.na(effects$estimate), ]
  kind <- quantity_kind(effects$parameter)
  is_parameter <- effects$parameter %in% param_names
  pathways <- effects[kind == "part of the model" & !is_parameter, ]
  checks <- cohort$sensitivity
  checks <- checks[checks$parameter %in% main_quantities, ]
  between_drugs <- effects$reference != cohort$design$baseline
  table_of <- function(rows, caption) effects_table(effects[rows, ], caption)
  html_section(
    "Effects",
    table_of(kind == "main" & !between_drugs, paste("Differences from", cohort$design$baseline)),
    verdict_note(), effects_figure(cohort, out_dir),
    table_of(kind == "measure" & !between_drugs, "Differences in the measures that need no model"),
    if (any(kind == "measure")) {
      html_note(
        "These describe the RR intervals. A change in them may come from the atria as well as from",
        "the AV node.", explain("rr", "sampen")
      )
    },
    if (any(between_drugs)) {
      html_fold("One drug against another", table_of(
        kind != "part of the model" & between_drugs, "Differences between the drugs"
      ))
    },
    if (NROW(checks) > 0) {
      html_fold(
        "Do the effects hold under other assumptions?", checks_table(checks),
        html_note("The coupling node is the last part of the model, on which the papers make two
          different assumptions.")
      )
    },
    html_fold(
      "Each pathway", html_paragraph(explain("pathways"), caveat_sentences(pathways)),
      effects_table(pathways, "Differences in each pathway")
    ),
    html_fold(
      "The 12 parameters", html_paragraph(caveat_sentences(effects[is_parameter, ])),
      effects_table(effects[is_parameter, ], "Differences in the parameters")
    )
  )
}

effects_figure <- function(cohort, out_dir) {
  plot <- plot(cohort, "effects")
  n_rows <- ceiling(nlevels(plot$data$panel) / 2)
  html_figure(
    plot, "differences", sprintf("Each treatment's difference from %s.", cohort$design$baseline),
    out_dir, 1.4 + n_rows * (0.6 + 0.25 * length(cohort$design$treatments))
  )
}

cohort_periods_section <- function(cohort, sentences) {
  tables <- function(keep) {
    differences <- cohort$period_differences[keep(cohort$period_differences$parameter), ]
    effects <- cohort$period_effects[keep(cohort$period_effects$parameter), ]
    list(
      if (NROW(differences) > 0) {
        effects_table(
          differences, "Periods compared within patients", differences$time_period,
          list(Treatment = if (cohort$design$kind != "one treatment") differences$treatment)
        )
      },
      if (NROW(effects) > 0) {
        effects_table(effects, "Effects in each period", where = list(Period = effects$time_period))
      }
    )
  }
  leading <- function(name) name %in% leading_quantities
  html_section(
    "Periods", html_list(sentences), tables(leading),
    if (is.null(cohort$effects)) verdict_note(),
    html_fold(
      "The other quantities in each period", tables(Negate(leading)),
      html_note(unique(quantity_caveat(pathway_columns)))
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
    "Estimate (95% confidence interval)" =
      cohort_amounts(checks$parameter, checks$estimate, checks$lower, checks$upper),
    Patients = sides_text(checks), Agrees = ifelse(checks$agrees, "yes", "no")
  ))
}

circadian_section <- function(cohort, described, out_dir) {
  if (is.null(cohort$cosinor)) {
    return(html_section("Circadian variation", html_paragraph(described$rhythm)))
  }
  rhythms <- cohort$rhythms
  rhythms <- rhythms[rhythms$parameter %in% c(leading_quantities, edge_column), ]
  unit <- cohort_unit(rhythms$parameter)
  html_section(
    "Circadian variation", html_paragraph(explain("cosinor")),
    html_figure(
      plot(cohort, "curves"), "curves", "The 24-hour curve on each treatment, with its 95% band.",
      out_dir, 5.6
    ),
    html_list(described$rhythm),
    html_table("The 24-hour curves, with 95% confidence intervals", list(
      Quantity = graded_label(cohort_words(rhythms$parameter), rhythms$grade),
      Treatment = rhythms$treatment,
      "Daily mean" = effect_text(rhythms$mesor, NA, NA, unit),
      Amplitude = effect_text(
        rhythms$amplitude, rhythms$amplitude_lower, rhythms$amplitude_upper, unit
      ),
      Peak = peak_text(rhythms), Patients = rhythms$n_patients
    )),
    html_fold("The circadian variation of every quantity", html_figure(
      plot(cohort$cosinor), "effects",
      "Effects on the daily mean (mesor) and the amplitude, as a share of each quantity's range.",
      out_dir, 9
    ), cosinor_details(cohort))
  )
}

cosinor_details <- function(cohort) {
  fixed <- cohort$fixed_effects
  fits <- cohort$mixed_fits
  baseline <- cohort$design$baseline
  list(
    html_table("Daily means and amplitudes", list(
      Quantity = graded_label(cohort_words(fixed$parameter), fixed$grade),
      Term = ifelse(fixed$term == "mesor", "daily mean", "amplitude"),
      Treatment = ifelse(
        fixed$treatment == baseline, baseline, paste(fixed$treatment, "minus", baseline)
      ),
      "Estimate (95% confidence interval)" =
        cohort_amounts(fixed$parameter, fixed$estimate, fixed$lower, fixed$upper),
      Patients = sides_text(fixed), "Adjusted p" = p_cell(fixed$p_adjusted),
      Verdict = ifelse(is.na(fixed$verdict), NA, verdict_cell(fixed))
    ), pale = is_inconclusive(fixed)),
    html_note(caveat_sentences(fixed[!fixed$parameter %in% main_quantities, ])),
    html_table("The mixed model of each quantity", list(
      Quantity = cohort_words(fits$parameter), Status = fits$status
    )),
    if (any(fits$status == "singular")) {
      html_note("Singular: in some respect the patients differ no more than chance explains. The
        effects can still be used.")
    }
  )
}
