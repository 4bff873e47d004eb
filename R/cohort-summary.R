#' Summarise a cohort
#'
#' Says in words what each drug did, how the AV node varies through the day, and how far to
#' trust either. [av_cohort()] explains the methods and the verdicts.
#'
#' A cohort stored by an earlier version keeps its windows' estimates, and is summarised and plotted
#' with today's statistics. It lacks the shortest RR intervals that confirm a finding, so its best
#' verdict on the refractory period is "cannot tell" until you run [av_cohort()] again.
#'
#' @param object The result of [av_cohort()].
#' @param ... Not used; any argument gets a warning.
#' @return A list of the sentences `study`, `findings`, `rhythm`, `periods` and `trust`; the table
#'   `effects`, which has the cohort's `effects` and `contrasts` with a `label` and a `sentence` for
#'   each; and `grades`, how well the middle recording determines each quantity.
#' @inherit av_cohort examples
#' @export
summary.av_cohort <- function(object, ...) {
  warn_unused_dots(...)
  cohort <- upgrade_cohort(object)
  effects <- stack_tables(cohort[c("effects", "contrasts")])
  findings <- if (cohort$design$kind == "one treatment" && !is.null(cohort$means)) {
    batch_sentences(cohort$means)
  } else {
    "No effect is estimated: that needs three patients, a baseline and another treatment."
  }
  if (nrow(effects) > 0) {
    effects$label <- cohort_label(effects$parameter)
    effects$sentence <- effect_sentences(effects)
    # An atrial rate that was not measured, or was given as the same on both, is no finding.
    is_trivial <- effects$parameter == "afr" & effects$estimate %in% c(0, NA)
    findings <- effects$sentence[effects$parameter %in% main_quantities & !is_trivial]
  }
  structure(list(
    study = study_sentence(cohort), findings = findings, rhythm = circadian_sentences(cohort),
    trust = trust_sentences(cohort), effects = effects,
    grades = cohort_grades(compared_trends(cohort)), baseline = cohort$design$baseline,
    periods = period_sentences(cohort)
  ), class = "summary_av_cohort")
}

#' @export
as.data.frame.av_cohort <- function(x, ...) {
  warn_unused_dots(...)
  x$trends
}

#' @export
print.av_cohort <- function(x, ...) {
  cohort <- upgrade_cohort(x)
  cat(sprintf(
    "<AV node cohort> %s; %d of %d recordings analysed\n",
    counted(length(unique(x$recordings$patient)), "patient"), sum(x$recordings$status == "done"),
    nrow(x$recordings)
  ))
  print_sentences(summary(cohort)$findings, "* ")
  cat("\n")
  if (!is.null(cohort$comparison)) {
    print(cohort$comparison)
    print_sentences("A mark does not show that a drug acts on the AV node, or where. summary() gives
      the verdicts, and says how far to trust them.")
  } else if (!is.null(cohort$means)) {
    shown <- c(recording_columns, "refractory_node", edge_column, "heart_rate", "sdnn", "rmssd")
    print(cohort$means[intersect(shown, names(cohort$means))], digits = 3)
  }
  print_research_note()
  invisible(x)
}

#' @export
print.summary_av_cohort <- function(x, ...) {
  print_sentences(x$study)
  section <- function(title, sentences) {
    if (length(sentences) > 0) cat("\n", title, "\n", sep = "")
    print_sentences(sentences, "* ")
  }
  section(
    if (nrow(x$effects) > 0) "Effects on the mean, with 95% confidence intervals" else "Results",
    x$findings
  )
  section("Circadian variation", x$rhythm)
  section("Periods", x$periods)
  section("How far to trust this", x$trust)
  others <- x$effects[
    x$effects$parameter %in% summary_columns()[-1] & x$effects$reference == x$baseline,
  ]
  if (nrow(others) > 0) {
    cat("\nEach pathway, against ", x$baseline, "\n", sep = "")
    print_by_quantity(graded_label(others$label, others$grade), list(
      treatment = others$treatment,
      difference = effect_text(others$estimate, others$lower, others$upper, others$unit),
      verdict = others$verdict
    ))
    cat("\n")
    print_sentences(unique(quantity_caveat(others$parameter)))
  }
  print_research_note()
  invisible(x)
}
