#' Summarise a cohort
#'
#' Says in words what each drug did, whether there is a day-night rhythm, and how far to trust
#' either. [av_cohort()] explains the methods and the verdicts.
#'
#' A cohort stored by version 0.1.0 keeps its windows' estimates, and is summarised and plotted with
#' today's statistics.
#'
#' @param object The result of [av_cohort()].
#' @param ... Must be empty.
#' @return A list of the sentences `study`, `findings`, `rhythm` and `trust`; the table `effects`,
#'   which has the cohort's `effects` and `contrasts` with a `label` and a `sentence` for each; and
#'   `grades`, how well the middle recording determines each quantity.
#' @inherit av_cohort examples
#' @export
summary.av_cohort <- function(object, ...) {
  check_no_dots(...)
  cohort <- upgrade_cohort(object)
  effects <- stack_tables(cohort[c("effects", "contrasts")])
  findings <- "No effect is estimated: that needs three patients, a baseline and another treatment."
  if (nrow(effects) > 0) {
    effects$label <- cohort_label(effects$parameter)
    effects$sentence <- effect_sentences(effects, cohort$sensitivity, "mean")
    # An atrial rate that was not measured, or was given as the same on both, is no finding.
    idle <- effects$parameter == "afr" & (nzchar(effects$caveat) | effects$estimate %in% c(0, NA))
    findings <- effects$sentence[effects$parameter %in% main_quantities & !idle]
  }
  structure(list(
    study = study_sentence(cohort), findings = findings, rhythm = rhythm_sentences(cohort),
    trust = trust_sentences(cohort), effects = effects, grades = cohort_grades(cohort$evidence),
    baseline = cohort$design$baseline
  ), class = "summary_av_cohort")
}

#' @export
as.data.frame.av_cohort <- function(x, ...) {
  x$trends
}

#' @export
print.av_cohort <- function(x, ...) {
  cohort <- upgrade_cohort(x)
  cat(sprintf(
    "<AV node cohort> %s; %d of %d recordings analysed\n",
    count_of(length(unique(x$recordings$patient)), "patient"), sum(x$recordings$status == "done"),
    nrow(x$recordings)
  ))
  print_sentences(summary(cohort)$findings, "* ")
  cat("\n")
  if (!is.null(cohort$comparison)) {
    print(cohort$comparison)
    print_sentences("A mark on a pathway or a parameter does not show where in the node a drug acts.
      summary() says how far to trust these results.")
  } else if (!is.null(cohort$means)) {
    print(cohort$means, digits = 3)
  }
  print_research_note()
  invisible(x)
}

#' @export
print.summary_av_cohort <- function(x, ...) {
  print_sentences(x$study)
  section <- function(title, sentences) {
    cat("\n", title, "\n", sep = "")
    print_sentences(sentences, "* ")
  }
  section("Effects on the mean, with 95% intervals", x$findings)
  section("Day-night rhythm", x$rhythm)
  section("How far to trust this", x$trust)
  others <- x$effects[
    x$effects$parameter %in% summary_columns()[-1] & x$effects$reference == x$baseline,
  ]
  if (nrow(others) > 0) {
    cat("\nEach pathway, against ", x$baseline, "\n", sep = "")
    print(data.frame(
      quantity = others$label, treatment = others$treatment,
      difference = effect_text(others$estimate, others$lower, others$upper, others$unit),
      verdict = others$verdict
    ), right = FALSE, row.names = FALSE)
    print_sentences(caveat_sentences(list(caveat = quantity_caveat(others$parameter))))
  }
  print_research_note()
  invisible(x)
}
