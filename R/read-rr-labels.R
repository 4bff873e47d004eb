# What a table says of each row's beat: its type, its rhythm and its quality.

label_words <- "labels?|type|annotations?|ann|symbol|class|code"

# `normal` (NA for a row that is no beat), `af` (NULL without a rhythm, NA where it has none) and
# `bad` for each row, and the columns that were `used`. Those in `taken` hold times or intervals.
table_labels <- function(table, taken, normal) {
  free <- setdiff(columns_where(table, \(x) is.character(x) && any(nzchar(x))), taken)
  rhythm <- table_rhythm(table, free)
  quality <- table_quality(table, setdiff(free, rhythm$column))
  column <- label_column(table, free, rhythm$column, quality$columns, is.null(normal))
  is_normal <- if (is.na(column)) TRUE else is_normal_label(table, column, normal, rhythm$af)
  list(
    normal = rep_len(is_normal, nrow(table)), af = rhythm$af, bad = quality$bad,
    used = sort(unique(c(column, rhythm$column, quality$columns)))
  )
}

# The column of beat labels, or NA. One word on every row, as of a patient's sex, is no label.
label_column <- function(table, free, rhythm, quality, by_default) {
  named <- intersect(columns_named(table, label_words), free)
  looks <- free[vapply(table[free], column_look, "") == "label"]
  constant <- free[vapply(table[free], function(text) all(text == text[1]), NA)]
  spared <- c(
    intersect(named, looks), columns_named(table, "labels?|symbol|beat type"),
    columns_where(table, \(text) text[1] == "N")
  )
  of_rhythm <- columns_named(table, rhythm_words, af_words)
  others <- c(
    of_rhythm, quality, setdiff(columns_named(table, bad_words, good_words), looks),
    if (by_default) setdiff(constant, spared), setdiff(rhythm, c(named, looks))
  )
  # Beat labels may also stand among the rhythms.
  found <- setdiff(c(intersect(named, looks), named, looks), others)
  c(setdiff(found, rhythm), found)[1]
}

normal_labels <- c("normal", "normal beat", "nor", "sinus", "sr", "nsr")

# Whether each label is of a normal beat; NA for the WFDB marks that are no beats.
is_normal_label <- function(table, column, normal, af) {
  labels <- table[[column]]
  if (!any(labels == "N")) labels <- by_distinct(labels, upper_case)
  words <- by_distinct(labels, fold_case)
  is_normal <- if (is.null(normal)) {
    known <- labels %in% normal_symbols | words %in% normal_labels | is_af_label(labels) %in% TRUE
    known | conducted_in_af(labels, known, (af %||% FALSE) %in% TRUE, table_source(table)$path)
  } else {
    words %in% fold_case(time_text(normal))
  }
  if (!any(is_normal)) {
    abort_table(table, "label", c(
      "No beat in {.file {path}} is labelled as normal; the labels are {.val {unique(labels)}}.",
      i = "Say which are normal with {.arg normal}.",
      i = if (any(labels == "")) 'If only other beats have a label, give {.code normal = ""}.'
    ))
  }
  replace(is_normal, labels %in% c("+", "~", "|", "\"", "[", "]", "(", ")", "=") |
    startsWith(labels, "("), NA)
}

# Some databases label every conducted beat of AF as supraventricular. These are its normal beats.
conducted_in_af <- function(labels, normal, in_af, path) {
  found <- in_af & labels %in% c("S", "A", "SV", "SVEB")
  if (sum(found) <= sum(normal & in_af)) {
    return(FALSE)
  }
  inform_avnode("inferred", "In {.file {path}} the beats of atrial fibrillation are labelled
    {.val {unique(labels[found])}}, and count as normal there.")
  found
}

# Heart rhythm -------------------------------------------------------------------------------------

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

# Quality ------------------------------------------------------------------------------------------

bad_words <- paste0(
  "bad|art[ie]fa[ck]ts?|noise|noisy|blocker|exclude|excluded|invalid|outliers?|rejected|ectopic|",
  "flags?|flagged|interpolated"
)
good_words <- "valid|good|ok|usable|accepted|normal|quality|sqi|status"

# TRUE, FALSE or NA for yes, no and anything else.
as_yes <- function(text) {
  by_distinct(text, function(distinct) {
    word <- sub("[.,]0+$", "", fold_case(distinct))
    yes <- word %in% c("1", "true", "t", "yes", "y", "x", "wahr", "ja")
    ifelse(yes | word %in% c("0", "false", "f", "no", "n", "falsch", "nein"), yes, NA)
  })
}

# Which rows the file itself rejects.
table_quality <- function(table, free) {
  negative <- columns_named(table, bad_words)
  found <- list(columns = integer(), bad = logical(nrow(table)))
  for (column in intersect(c(negative, columns_named(table, good_words)), free)) {
    bad <- bad_rows(table[[column]], column %in% negative, names(table)[column])
    if (is.null(bad)) {
      warn_table(table, "label", c(
        "Passing over {column_in_file(table, column)}: it is unclear which of its values mark
         bad beats.",
        i = "Rows are left out where a column {.field valid} is {.val {FALSE}}."
      ))
    }
    if (length(bad) > 0) found <- list(columns = c(found$columns, column), bad = found$bad | bad)
  }
  found
}

# NULL if the meaning of `text` is unclear, and empty if it is no verdict on beats.
bad_rows <- function(text, negative, name) {
  distinct <- unique(text[!is_missing_text(text)])
  if (all(grepl("^(start|begin|end) ?[0-9]*$", fold_case(distinct)))) {
    return(in_marked_stretch(fold_case(text)))
  }
  if (anyNA(as_yes(distinct)) && column_look(text) == "label") {
    return(logical())
  }
  bad <- bad_values(distinct, negative)
  rows <- text %in% distinct[bad]
  # A number under these names could point either way, and most beats of a recording are sound.
  vague <- has_word(name, "flags?|quality|sqi|status") && !anyNA(parse_numbers(distinct)) &&
    !has_word(name, "bad|good|valid|art[ie]fact")
  if (!is.null(bad) && !(vague && mean(rows) > 0.5)) rows
}

# `negative` says whether the column's name is that of a fault.
bad_values <- function(values, negative) {
  numbers <- parse_numbers(values)
  words <- fold_case(values)
  good <- grepl("^(good|ok|clean|high|excellent|valid|accept|usable|normal|fair)", words)
  poor <- grepl("^(bad|poor|low|nois|art[ie]f|inval|un[aur]|reject|ectop|miss)", words)
  if (!anyNA(as_yes(values))) {
    as_yes(values) == negative
  } else if (negative && isTRUE(all(numbers == round(numbers))) && length(values) <= max_codes) {
    numbers != 0
  } else if (all(good | poor)) {
    poor
  }
}

in_marked_stretch <- function(marks) {
  marked <- !is_missing_text(marks)
  marked | c(FALSE, !startsWith(marks[marked], "end"))[cumsum(marked) + 1]
}
