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
  for (name in ls(asNamespace("avnode"), pattern = "_(report|section|opening)$")) {
    stand_in[[name]] <- `environment<-`(get(name, asNamespace("avnode")), stand_in)
  }
  stand_in$html_figure <- function(plot, name, ...) sprintf("[%s.png]", name)
  stand_in[[report]]
}

analysis_of <- function(result, ...) {
  defaults <- list(check_rhythm = TRUE, window = 1000, step = 300)
  describe_analysis(list(value = list(result = result, defaults = defaults)), list(...))
}
