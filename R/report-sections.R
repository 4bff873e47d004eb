# What the reports say.

recording_report <- function(result, tables, notes, out_dir) {
  tracked <- inherits(result, "av_track")
  figure <- function(plot, name, text, height = 7) html_plot(plot, name, text, out_dir, height)
  c(
    html_tag("h2", "Estimates"), html_printed(result),
    if (tracked) {
      figure(plot(result), "trends", "Both pathways through the recording")
    } else {
      figure(plot(result, "curves"), "curves", "Refractory and delay curves", 4)
    },
    html_tag("h2", "Data quality and exclusions"), html_printed(summary(result$data)),
    html_tag("p", notes), figure(plot(result$data), "tachogram", "All RR intervals", 4),
    html_tag("h2", "Check of fit"), figure(plot(result, "fit"), "fit", "Observed against fitted"),
    html_tag("h2", "Day-night rhythm"),
    if (is.null(tables$rhythm)) {
      html_tag("p", "Not estimated: it needs a clock start, 12 h of valid data and a span of 20 h.")
    } else {
      c(html_tag("p", "A 24-hour cosine fitted to each trend. Neighbouring windows are not
        independent, so no intervals are given."), html_table(tables$rhythm))
    },
    html_tag("h2", "All parameters"), html_printed(summary(result)),
    if (tracked) figure(plot(result, "parameters"), "parameters", "The 12 parameters", 10),
    methods_section(result$method, tables$settings)
  )
}

cohort_report <- function(cohort, out_dir) {
  unlink(file.path(out_dir, "effects.png"))
  c(
    html_tag("h2", "Recordings"), html_table(cohort$recordings),
    html_tag("h2", "Recording means"),
    if (is.null(cohort$comparison)) html_table(cohort$means) else html_printed(cohort$comparison),
    html_tag("h2", "Day-night rhythm and drug effects"),
    if (is.null(cohort$cosinor)) {
      html_tag("p", "Not estimated: it needs whole days with a clock start from three patients.")
    } else {
      c(
        html_plot(plot(cohort$cosinor), "effects", "Effects on mesor and amplitude", out_dir),
        html_table(cohort$fixed_effects), html_table(cohort$mixed_fits)
      )
    },
    html_tag("h2", "Exclusions"), html_table(cohort$exclusions),
    methods_section(cohort$settings$value[cohort$settings$setting == "method"], cohort$settings)
  )
}

methods_section <- function(method, settings) {
  search <- if (method == "ga") {
    "Parameters were estimated with the genetic algorithms of Karlsson et al. (2021, 2022)."
  } else {
    "Parameters and their 90% credible intervals were estimated by approximate Bayesian computation
    (sequential Monte Carlo with regression adjustment), which is the package's own method."
  }
  citations <- format(utils::citation("avnode"), style = "text")
  c(
    html_tag("h2", "Methods"),
    html_tag("p", paste(
      "The AV node was modelled as a network of a fast and a slow pathway, and fitted to the",
      "Poincare histogram of valid RR intervals in atrial fibrillation (Karlsson et al. 2021).",
      search,
      "Unlike parameter sets can fit equally well, so a jump in a trend that the heart rate",
      "does not share may be no change in the patient. The package's vignette \"validation\" lists",
      "its departures from the papers."
    )),
    html_tag("p", gsub("[_*]", "", citations)), html_table(settings)
  )
}
