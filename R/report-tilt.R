# What the report of a tilt study says.

tilt_report <- function(result, out_dir) {
  figure <- function(type, text, height) html_plot(plot(result, type), type, text, out_dir, height)
  c(
    html_tag("h2", "Findings"), html_tag("p", c(tilt_findings(result), result$flags)),
    figure("tone", "Change in refractory period and delay", 4.5), html_table(result$tone),
    html_tag("h2", "RR statistics"), figure("patients", "Each patient in each position", 4),
    html_table(result$tests),
    html_tag("h2", "Check of fit"), figure("trends", "Observed and simulated trends", 7),
    html_table(result$model_check), figure("atrial", "The atrial input", 4),
    html_tag("h2", "Recordings"), figure("recordings", "The time in each position", 5),
    html_table(result$recordings), html_table(result$exclusions),
    html_tag("h2", "Settings"), html_table(result$settings)
  )
}
