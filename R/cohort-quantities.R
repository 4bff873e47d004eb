# What a cohort's quantities are called, and which of them lead.

# A quantity in words. Other columns keep their names. A cohort's tables have the slow pathway's
# share from 0 to 1, and not in percent as a recording's do.
cohort_label <- function(name, with_unit = FALSE) {
  name <- as.character(name)
  words <- sub(" [(][^()]*[)]$", "", c(summary_labels, measure_labels))
  words[["slow_share"]] <- "Slow pathway share"
  averaged <- intersect(averaged_columns(), names(words))
  words[window_mean_name(averaged)] <- paste(words[averaged], "(mean of the windows)")
  words[["sdnn_index"]] <- "SDNN index"
  label <- unname(ifelse(name %in% names(words), words[name], name))
  unit <- cohort_unit(name)
  in_unit <- sub(") (", ", ", sprintf("%s (%s)", label, unit), fixed = TRUE)
  ifelse(with_unit & nzchar(unit), in_unit, label)
}

cohort_unit <- function(name) {
  unit <- column_units(name)$unit
  ifelse(unit %in% c("ms", "bpm", "Hz", "mV"), unit, "")
}

# The quantities on which conclusions rest.
main_quantities <- c("refractory_node", "heart_rate", "afr")

main_first <- function(columns) {
  union(intersect(main_quantities, columns), columns)
}

# The lower edge that confirms a change in a recording's estimate. The 5th centile of all its beats
# would not do: that belongs to the day's fastest hours, and the estimate to its median window.
recording_edge_column <- "rr_p5_window_mean"

# Those that a report leads with.
leading_quantities <- c("refractory_node", recording_edge_column, "heart_rate")

# The measures that need no model, as a comparison of recordings tests them.
compared_measures <- function() {
  c(track_measure_columns(), recording_edge_column, "sdnn_index")
}

# Tests are adjusted for their number within each kind.
quantity_kind <- function(name) {
  kind <- ifelse(name %in% compared_measures(), "measure", "part of the model")
  replace(kind, name %in% main_quantities, "main")
}

# Each sentence of the caveats in a table of effects, once.
caveat_sentences <- function(effects) {
  unique(unlist(strsplit(as.character(effects[["caveat"]]), "(?<=[.]) ", perl = TRUE)))
}

# Prints a table with each quantity's name above its own rows, which keeps it within the width of a
# console. `columns` is a named list of text, in which those in `numbers` are set to the right.
print_by_quantity <- function(quantity, columns, numbers = character()) {
  cells <- Map(function(heading, text) {
    format(c(heading, text), justify = if (heading %in% numbers) "right" else "left")
  }, names(columns), lapply(columns, as.character))
  lines <- trimws(do.call(paste, c(" ", unname(cells))), "right")
  blocks <- split(lines[-1], in_order(quantity))
  writeLines(c(lines[1], unlist(Map(c, names(blocks), blocks))))
}
