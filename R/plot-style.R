# What all plots share. The colours are Okabe and Ito's, which colour-blind readers can tell apart.

pathway_colours <- c("Fast pathway" = "#D55E00", "Slow pathway" = "#0072B2")
source_colours <- c(Observed = "grey25", Fitted = "#009E73")

# For drugs, positions and searches, in turn.
series_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

colours_for <- function(series) {
  n <- length(series)
  colours <- if (n > length(series_colours)) grDevices::hcl.colors(n, "Dark 3") else series_colours
  stats::setNames(colours[seq_len(n)], series)
}

# A ggplot is made before its page is known. So its text is laid out for the narrowest one, a
# journal's column of 85 mm, and then fits any other.

# The font size in points, and that of panel titles, labels, keys and captions relative to it.
base_font <- 8
small_text <- 0.875

# So many characters of small text fit across that column. A y axis or a key takes so many of them.
column_characters <- 64
axis_characters <- 7
key_characters <- 7

# Every ggplot starts here. `x` and `y` are the titles of the axes, and `caption` has sentences. A
# column `panel` of the `data` gives facets, and its values say what each shows. Names that stand
# `beside` the panels take so many characters more than numbers do.
new_plot <- function(data = NULL, mapping = ggplot2::aes(), x = NULL, y = NULL, subtitle = NULL,
                     caption = NULL, ncol = 1, scales = "free_y", beside = 0) {
  wrap_title <- function(title) wrap_text(title, panel_characters(ncol) - beside / ncol)
  thinned <- ggplot2::guide_axis(check.overlap = TRUE)
  ggplot2::ggplot(data, mapping) +
    theme_avnode() +
    ggplot2::guides(x = thinned, y = thinned) +
    ggplot2::labs(
      x = x, y = y, subtitle = wrap_text(subtitle, small_text * panel_characters(1)),
      caption = wrap_text(sentences(caption), column_characters)
    ) +
    if (!is.null(data[["panel"]])) {
      ggplot2::facet_wrap("panel", NULL, ncol, scales, labeller = ggplot2::as_labeller(wrap_title))
    }
}

panel_characters <- function(ncol) {
  column_characters / ncol - axis_characters
}

theme_avnode <- function() {
  text <- ggplot2::element_text
  small <- ggplot2::rel(small_text)
  points <- function(x) ggplot2::unit(x, "pt")
  ggplot2::theme_bw(base_size = base_font) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(linewidth = 0.3),
      panel.spacing.x = points(10), panel.spacing.y = points(3),
      strip.background = ggplot2::element_blank(), strip.clip = "off",
      strip.text = text(size = small, hjust = 0, vjust = 0, margin = ggplot2::margin(2, 0, 2, 0)),
      axis.text = text(size = small),
      legend.position = "top", legend.justification = "right", legend.box.just = "right",
      legend.title = ggplot2::element_blank(), legend.text = text(size = small),
      legend.key.height = points(9), legend.key.width = points(14), legend.spacing = points(2),
      legend.margin = ggplot2::margin(), legend.box.spacing = points(3),
      legend.box = "vertical", plot.margin = ggplot2::margin(4, 10, 4, 4),
      plot.title.position = "plot", plot.caption.position = "plot",
      plot.caption = text(size = small, colour = "grey30", hjust = 0)
    )
}

# Breaks each string into lines of fewer than `width` characters. A longer word has its own line. A
# line break in the text stays, and none is put into a warning such as "POOR FIT".
wrap_text <- function(text, width) {
  tied <- gsub("\\b(POOR|NOT) (?=[A-Z])", "\\1\001", text, perl = TRUE)
  wrap <- function(lines) chartr("\001", " ", paste(strwrap(lines, width), collapse = "\n"))
  if (length(text) > 0) vapply(strsplit(tied, "\n", fixed = TRUE), wrap, "")
}

# The most columns in which the `labels` of a key fit across so many `characters`.
key_columns <- function(labels, characters = column_characters) {
  widths <- key_characters + nchar(labels, "width")
  needed <- function(ncol) sum(tapply(widths, (seq_along(widths) - 1) %% ncol, max))
  max(1, which(vapply(seq_along(widths), needed, 0) <= characters))
}

# `...` goes to ggplot2::guide_legend().
fitted_legend <- function(labels, ...) {
  if (length(labels) > 0) ggplot2::guide_legend(ncol = key_columns(labels), byrow = TRUE, ...)
}

# The named `colours` of lines, points and areas, with a legend of the series `keyed`. `limits`
# are those that count as present, and `...` is for the legend.
scale_series <- function(colours, keyed = names(colours), limits = NULL,
                         aesthetics = c("colour", "fill"), ...) {
  ggplot2::scale_colour_manual(
    NULL,
    values = colours, breaks = keyed, limits = limits, aesthetics = aesthetics,
    labels = function(names) wrap_text(names, column_characters - key_characters),
    guide = fitted_legend(keyed, order = 1, ...) %||% "none"
  )
}

# A name that stands upright, or beside a panel, is wrapped to so many characters.
name_characters <- 20

# An x axis of `names` under each of `ncol` panels. None may be left out, so those that do not fit
# side by side stand in two rows, or else upright.
scale_x_names <- function(names, ncol = 1) {
  room <- panel_characters(ncol) / length(unique(names))
  words <- unlist(strsplit(as.character(names), " "))
  n_rows <- ceiling((max(nchar(words, "width")) + 1) / room)
  guide <- if (n_rows > 2) list(angle = 90) else list(n.dodge = n_rows)
  width <- if (n_rows > 2) name_characters else n_rows * room
  list(
    ggplot2::scale_x_discrete(labels = function(names) wrap_text(names, width)),
    ggplot2::guides(x = do.call(ggplot2::guide_axis, guide))
  )
}

# Maps the columns `lower` and `upper` to the ends of a band or bar.
aes_limits <- function(...) {
  ggplot2::aes(ymin = .data$lower, ymax = .data$upper, ...)
}

# One paragraph of all the sentences given, or NULL.
sentences <- function(...) {
  if (length(c(...)) > 0) gsub("[ \n]+", " ", paste(c(...), collapse = " "))
}

# One of `types`. A program may pass on the whole default of an earlier release, which is how
# today's begins.
check_plot_type <- function(type, types) {
  if (length(type) > 2 && identical(type, types[seq_along(type)])) type <- types
  check_choice(type, types)
}

# Axis labels for the package's own column names; other names are kept.
metric_label <- function(name) {
  labels <- c(
    mean_rr = "Mean RR (ms)", rmssd = "RMSSD (ms)", sampen = "Sample entropy",
    mu = "Atrial mean (ms)", sigma = "Atrial SD (ms)"
  )
  ifelse(name %in% names(labels), labels[name], name)
}

# The pathway to which each of the package's columns belongs, as a name of `pathway_colours`.
pathway_of <- function(column) {
  names(pathway_colours)[2 - endsWith(column, "_fp")]
}

# A sentence for a caption, or NULL if every window fits.
describe_poor_windows <- function(misfit) {
  n_poor <- sum(is_poor_fit(misfit), na.rm = TRUE)
  if (n_poor > 0 && length(misfit) == 1) {
    "POOR FIT."
  } else if (n_poor > 0) {
    sprintf("POOR FIT in %s of %s windows.", format_count(n_poor), format_count(length(misfit)))
  }
}

# Plots play down what a recording does not determine. What has no grade is drawn in full.
grade_alpha <- function(grade) {
  c(1, 0.7, 0.35, 0.35)[match(grade, grade_names, nomatch = 1)]
}

grade_linetype <- function(grade) {
  ifelse(is_unfounded(grade), "22", "solid")
}
