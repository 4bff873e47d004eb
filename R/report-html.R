# Builds a report from blocks of HTML. All text passes through html_text().

# Markdown's own marks are escaped too, so that a file name or an id stays text.
html_text <- function(text) {
  text <- enc2utf8(as.character(text))
  for (mark in c("&", "<", ">", "\"", "'", "`", "\n", "\r")) {
    text <- gsub(mark, sprintf("&#%d;", utf8ToInt(mark)), text, fixed = TRUE)
  }
  text
}

html_tag <- function(tag, text) {
  sprintf("<%s>%s</%s>", tag, html_text(text), tag)
}

html_printed <- function(x) {
  withr::local_options(width = 100)
  html_tag("pre", paste(utils::capture.output(print(x)), collapse = "\n"))
}

html_table <- function(table) {
  if (NROW(table) == 0) {
    return(html_tag("p", "None."))
  }
  cells <- lapply(table, function(x) {
    text <- if (is.double(x)) formatC(signif(x, 3), format = "fg", big.mark = ",") else paste(x)
    html_tag("td", ifelse(is.na(x), "", text))
  })
  rows <- c(paste(html_tag("th", names(table)), collapse = ""), do.call(paste0, unname(cells)))
  c("<table>", sprintf("<tr>%s</tr>", rows), "</table>")
}

# Saves the plot as `name`.png in `out_dir`, and gives the HTML that shows it.
html_plot <- function(plot, name, description, out_dir, height = 7) {
  file <- paste0(name, ".png")
  write_atomically(file.path(out_dir, file), function(to) {
    ggplot2::ggsave(to, plot, width = 9, height = height, dpi = 130)
  })
  sprintf("<p><img src=\"%s\" alt=\"%s\"></p>", file, html_text(description))
}

report_obstacle <- function() {
  if (!requireNamespace("rmarkdown", quietly = TRUE)) {
    "the rmarkdown package is not installed"
  } else if (!rmarkdown::pandoc_available()) {
    "pandoc was not found; RStudio includes it"
  }
}

# Writes report.html with its pictures inside it, or says why not.
write_report <- function(title, blocks, out_dir) {
  force(blocks) # this writes the plots, which need no pandoc
  obstacle <- report_obstacle()
  if (!is.null(obstacle)) {
    inform_avnode("no_report", "The tables and plots are written, but no report: {obstacle}.")
    return(invisible())
  }
  work <- withr::local_tempdir()
  file.copy(
    c(dir(out_dir, "[.]png$", full.names = TRUE), system.file("report.html", package = "avnode")),
    work
  )
  source <- c("```{=html}", html_tag("h1", title), blocks, "```")
  writeLines(enc2utf8(source), file.path(work, "body.md"), useBytes = TRUE)
  embed <- if (rmarkdown::pandoc_available("2.19")) "--embed-resources" else "--self-contained"
  rmarkdown::pandoc_convert(
    "body.md", "html", "markdown", "out.html",
    options = c(embed, "--template=report.html", "--metadata=pagetitle:avnode"), wd = work
  )
  write_atomically(
    file.path(out_dir, "report.html"), function(to) file.copy(file.path(work, "out.html"), to)
  )
}
