read_report <- function(dir) {
  paste(readLines(file.path(dir, "report.html"), encoding = "UTF-8"), collapse = "\n")
}

# The words of a report's parts, with a bar between the cells of a table.
report_text <- function(blocks) {
  html <- gsub("</t[dh]>", "|", c(htmltools::doRenderTags(htmltools::tagList(blocks))))
  gsub(" ?[|] ?", "|", gsub("\\s+", " ", gsub("<[^>]*>", " ", html)))
}

# Drawing takes most of a report's time, and the plots have their own tests.
without_figures <- function(report) {
  stand_in <- new.env(parent = asNamespace("avnode"))
  parts <- "_(report|section|opening|figure)$|^av_analyse$"
  for (name in ls(asNamespace("avnode"), pattern = parts)) {
    stand_in[[name]] <- `environment<-`(get(name, asNamespace("avnode")), stand_in)
  }
  stand_in$html_figure <- function(plot, name, ...) sprintf("[%s.png]", name)
  stand_in[[report]]
}

analysis_of <- function(result, ...) {
  defaults <- list(check_rhythm = TRUE, window = 1000, step = 300)
  found <- list(result = result, series = result$data, defaults = defaults)
  new_analysis(found, "a", list(...), source = NULL, notes = character())
}

# Runs av_analyse() into a new folder without drawing. Returns its `result`, the `dir`, the words
# of the `report`, a function that reads a `table`, and its messages as `notes`.
analysed <- function(..., dir = withr::local_tempdir(.local_envir = env), env = parent.frame()) {
  run <- collect_notes(without_figures("av_analyse")(..., out_dir = dir, seed = 1))
  list(
    result = run$value, dir = dir, notes = run$notes,
    report = report_text(htmltools::HTML(sub(".*<body>", "", read_report(dir)))),
    table = \(name) utils::read.csv(file.path(dir, paste0(name, ".csv")), encoding = "UTF-8")
  )
}

# Three hours from 22:00, whose heart rate falls as the night goes on.
evening_series <- once(function() av_example_day(hours = 3, start = "2024-03-01 22:00"))

evening_track <- once(function() av_track(evening_series(), afr = 6, step = 600, effort = 0.1))
