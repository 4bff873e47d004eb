# The rhythm that labels give to the rows of a table.

rhythm_words <- "rh?ythms?|rhythmus|rytm|rythme|ritmo|aux"
af_words <- "af|afib|a fib|atrial fibrillation"

# TRUE for the names of atrial fibrillation, FALSE for those of other rhythms, and else NA.
is_af_label <- function(labels) {
  af <- "^ (afib|a ?f |a fib|vhf |fa |vorhofflimmern|(\\w+ )?atrial fib)"
  other <- paste0(
    "^ (n|n?sr|normal|sinus\\w*|afl|(atrial )?flutter|sbr|svta?|vt|vfl?|b|t|ab|p|paced|nod|j|ivr|",
    "at|prex|bii|other|no[nt]? ?af\\w*) "
  )
  by_distinct(labels, function(distinct) {
    words <- name_words(distinct)
    ifelse(grepl(other, words), FALSE, ifelse(grepl(af, words), TRUE, NA))
  })
}

# The `column` that labels the rhythm, and whether each row is in `af`; NULL without one.
table_rhythm <- function(table, free) {
  by_name <- intersect(columns_named(table, rhythm_words), free)
  for (column in intersect(columns_named(table, af_words), free)) {
    af <- as_yes(table[[column]])
    if (!anyNA(af[!is_missing_text(table[[column]])])) {
      return(list(column = column, af = af))
    }
  }
  texts <- setdiff(free, columns_where(table, is_numeric_column))
  for (column in union(by_name, texts)) {
    af <- is_af_label(table[[column]])
    # A remark or a diagnosis may name AF too, but does not set it against other rhythms.
    labelled <- column %in% columns_named(table, label_words) ||
      any(startsWith(table[[column]], "(")) ||
      (mean(is.na(af)) < 0.5 && !all(af, na.rm = TRUE))
    is_named <- column %in% by_name
    holds_rhythm <- if (is_named) !all(is.na(af)) else any(af, na.rm = TRUE) && labelled
    if (holds_rhythm) {
      return(list(column = column, af = rhythm_of_rows(table[[column]], af, is_named)))
    }
  }
  unknown_rhythms(table, by_name, texts)
}

# Words that the package does not know name other rhythms than AF. Numbers could mean anything.
unknown_rhythms <- function(table, columns, texts) {
  for (column in columns) {
    labels <- table[[column]]
    is_aux <- has_word(names(table)[column], "aux")
    af <- rhythm_of_rows(labels, rep(NA, length(labels)), !is_aux)
    if (column %in% texts && !all(is.na(af))) {
      inform_table(table, c(
        "No label in {column_in_file(table, column)} is atrial fibrillation: they are
         {.val {utils::head(unique(labels), 6)}}.",
        i = "If one of them does mean that, write {.val AF} for it."
      ))
      return(list(column = column, af = af))
    }
    if (!is_aux) {
      warn_table(table, "label", c(
        "Passing over {column_in_file(table, column)}: it is unclear which of
         {.val {utils::head(unique(labels), 6)}} means atrial fibrillation.",
        i = "Write {.val AF} for it. Until then the heart rhythm is judged from the RR intervals."
      ))
    }
  }
  NULL
}

# Labels stand on every row of a rhythm, or only where it changes. In a column that is not one of
# rhythms alone, other words say nothing of the rhythm.
rhythm_of_rows <- function(labels, af, only_rhythms) {
  matches <- function(pattern) by_distinct(labels, function(x) grepl(pattern, fold_case(x)))
  filled <- !is_missing_text(labels)
  unsure <- matches("^\\W*(unknown|unclassified|undefined|unlabell?ed|\\?)")
  af[is.na(af) & filled & ((only_rhythms & !unsure) | startsWith(labels, "("))] <- FALSE
  af[matches("^[a-z]*[)]$")] <- FALSE
  known <- !is.na(af)
  is_sparse <- mean(c(known[-1], FALSE)[known]) < 0.5 && mean(filled) < 0.5
  if (is_sparse) c(NA, af[known])[cumsum(known) + 1] else af
}
