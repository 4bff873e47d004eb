# The parts that every report is made of. htmltools escapes all text, so users' text stays text.
# It goes through normal_text() first, as a file name may hold bytes that are no characters.

html_tag <- function(.tag, ...) {
  htmltools::tag(.tag, rlang::list2(...), .noWS = "inside")
}

# One paragraph of all the sentences given, or nothing.
html_paragraph <- function(..., class = NULL) {
  sentences <- normal_text(c(...))
  if (length(sentences) > 0) html_tag("p", paste(sentences, collapse = " "), class = class)
}

html_note <- function(...) {
  html_paragraph(..., class = "note")
}

html_list <- function(sentences) {
  if (length(sentences) > 0) html_tag("ul", lapply(normal_text(sentences), html_tag, .tag = "li"))
}

html_section <- function(title, ...) {
  html_tag("section", html_tag("h2", normal_text(title)), ...)
}

html_fold <- function(title, ...) {
  html_tag("details", html_tag("summary", normal_text(title)), ...)
}

# A table with more columns than this is set as lists on a narrow screen.
max_narrow_columns <- 2

# A cell with a longer word than this may break inside it.
max_whole_word <- 15

# `columns` is a list of text, named by its headings. Columns that are NULL are left out.
html_table <- function(caption, columns, pale = FALSE) {
  columns <- lapply(
    Filter(Negate(is.null), columns), \(x) normal_text(ifelse(is.na(x), "", paste(x)))
  )
  n_rows <- max(lengths(columns), 0)
  if (n_rows == 0) {
    return(NULL)
  }
  headings <- normal_text(names(columns))
  # A tag for each cell would take seconds in a study's report, so columns are written whole.
  cells <- function(name, text, attribute) {
    long <- grepl(sprintf("\\S{%d}", max_whole_word + 1), text)
    class <- ifelse(long, ' class="long"', "")
    paste0("<", name, class, " ", attribute, ">", htmltools::htmlEscape(text), "</", name, ">")
  }
  labels <- paste0('data-label="', htmltools::htmlEscape(headings, attribute = TRUE), '"')
  rows <- do.call(paste0, unname(Map(cells, "td", columns, labels)))
  rows <- paste0(ifelse(rep_len(pale, n_rows), '<tr class="pale">', "<tr>"), rows, "</tr>")
  markup <- function(text) htmltools::HTML(paste(text, collapse = "\n"))
  html_tag(
    "table",
    class = if (length(columns) > max_narrow_columns) "wide",
    html_tag("caption", normal_text(caption)),
    html_tag("thead", html_tag("tr", markup(cells("th", headings, 'scope="col"')))),
    html_tag("tbody", markup(rows))
  )
}

# In inches: a plot across the page, and one that stands beside text.
figure_width <- c(page = 8, main = 6)
max_figure_height <- 40

# Saves a chart or a ggplot as `name`.png in `out_dir`. write_report() puts it inside the page.
html_figure <- function(plot, name, caption, out_dir, height = 6, place = "page") {
  file <- paste0(name, ".png")
  height <- min(height, max_figure_height)
  # A day's picture leaves megabytes behind. Collecting only what is new takes a few ms.
  force(plot)
  gc(full = FALSE)
  width <- figure_width[[place]]
  write_atomically(file.path(out_dir, file), function(to) save_png(plot, to, width, height))
  caption <- normal_text(caption)
  html_tag("figure", html_tag("img", src = file, alt = caption), html_tag("figcaption", caption))
}

# The first screen. `cautions` are sentences that the reader must not miss. Without any, the
# sentence `assurance` stands in their place.
html_opening <- function(found, figure, cautions, assurance, trust) {
  verdict <- if (length(cautions) > 0) {
    html_paragraph(cautions, class = "verdict caution")
  } else {
    html_paragraph(assurance, class = "verdict")
  }
  html_tag(
    "div",
    class = "opening",
    html_section("What was found", found),
    html_section("How far to trust it", verdict, html_list(trust)),
    figure
  )
}

research_notice <- paste(
  "For research only. These estimates are not clinically validated, and must not guide the care of",
  "a patient."
)

unfold_to_print <- "addEventListener('beforeprint', () => {
  for (const fold of document.querySelectorAll('details')) fold.open = true;
});"

# Writes report.html: one file, with its style and pictures inside it.
write_report <- function(title, blocks, out_dir) {
  style <- readLines(system.file("report.css", package = "avnode", mustWork = TRUE))
  title <- normal_text(title)
  page <- html_tag(
    "html",
    lang = "en",
    html_tag(
      "head", html_tag("meta", charset = "utf-8"),
      html_tag("meta", name = "viewport", content = "width=device-width, initial-scale=1"),
      html_tag("title", title), html_tag("style", htmltools::HTML(paste(style, collapse = "\n"))),
      html_tag("script", htmltools::HTML(unfold_to_print))
    ),
    html_tag(
      "body", html_tag("h1", title), html_paragraph(research_notice, class = "notice"), blocks
    )
  )
  text <- embed_pictures(enc2utf8(htmltools::doRenderTags(page)), out_dir)
  write_atomically(file.path(out_dir, "report.html"), function(to) {
    writeLines(c("<!DOCTYPE html>\n", text, "\n"), to, sep = "", useBytes = TRUE)
  })
}

# The pieces of a `page`, with each picture in place of its file's name. htmltools would copy and
# search these megabytes many times. No text can pass for the tag, as its "<" is escaped.
embed_pictures <- function(page, out_dir) {
  tag <- '<img src="'
  pieces <- strsplit(page, tag, fixed = TRUE)[[1]]
  pictures <- lapply(pieces[-1], function(piece) {
    file <- substr(piece, 1, regexpr('"', piece, fixed = TRUE) - 1)
    data <- base64enc::base64encode(file.path(out_dir, file))
    c(tag, "data:image/png;base64,", data, substr(piece, nchar(file) + 1, nchar(piece)))
  })
  c(pieces[1], unlist(pictures))
}
