# What a table says of each row's beat: its type, its rhythm and its quality.

label_words <- "labels?|type|annotations?|ann|symbol|class|code"
rhythm_words <- "rh?ythms?|rhythmus|rytm|rythme|ritmo|aux"
af_words <- "af|afib|a fib|atrial fibrillation"
bad_words <- paste0(
  "bad|art[ie]fa[ck]ts?|noise|noisy|blocker|exclude|excluded|invalid|outliers?|rejected|ectopic|",
  "flags?|flagged|interpolated"
)
good_words <- "valid|good|ok|usable|accepted|normal|quality|sqi|status"

# TRUE for the names of atrial fibrillation, FALSE for those of other rhythms, and else NA.
is_af_label <- function(labels) {
  distinct <- unique(labels)
  words <- name_words(distinct)
  af <- "^ (afib|a ?f |a fib|vhf |fa |vorhofflimmern|(\\w+ )?atrial fib)"
  other <- paste0(
    "^ (n|n?sr|normal|sinus\\w*|afl|(atrial )?flutter|sbr|svta?|vt|vfl?|b|t|ab|p|paced|nod|j|ivr|",
    "at|prex|bii|other|no[nt]? ?af\\w*) "
  )
  ifelse(grepl(other, words), FALSE, ifelse(grepl(af, words), TRUE, NA))[match(labels, distinct)]
}

# TRUE, FALSE or NA for yes, no and anything else.
as_yes <- function(text) {
  distinct <- unique(text)
  word <- sub("[.,]0+$", "", tolower(distinct))
  yes <- word %in% c("1", "true", "t", "yes", "y", "x", "wahr", "ja")
  ifelse(yes | word %in% c("0", "false", "f", "no", "n", "falsch", "nein"), yes, NA)[
    match(text, distinct)
  ]
}

# `normal` (NA for a row that is no beat), `af` (NULL without a rhythm, NA where it has no label) and
# `bad` for each row, and the columns that were `used`. Those in `taken` hold times or intervals.
table_labels <- function(table, taken, normal, path, call) {
  free <- setdiff(which(vapply(table, \(text) any(nzchar(text)), NA)), taken)
  rhythm <- table_rhythm(table, free, path)
  quality <- table_quality(table, setdiff(free, rhythm$column), path)
  column <- label_column(table, free, rhythm$column, quality$columns, is.null(normal))
  list(
    normal = if (is.na(column)) {
      rep(TRUE, nrow(table))
    } else {
      is_normal_label(table[[column]], normal, rhythm$af, path, call)
    },
    af = rhythm$af, bad = quality$bad,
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
    which(vapply(table, \(text) text[1] == "N", NA))
  )
  of_rhythm <- columns_named(table, paste(rhythm_words, af_words, sep = "|"))
  others <- c(
    of_rhythm, quality, setdiff(columns_named(table, paste(bad_words, good_words, sep = "|")), looks),
    if (by_default) setdiff(constant, spared), setdiff(rhythm, c(named, looks))
  )
  # Beat labels may also stand among the rhythms.
  found <- setdiff(c(intersect(named, looks), named, looks), others)
  c(setdiff(found, rhythm), found)[1]
}

table_rhythm <- function(table, free, path) {
  by_name <- intersect(columns_named(table, rhythm_words), free)
  for (column in intersect(columns_named(table, af_words), free)) {
    af <- as_yes(table[[column]])
    if (!anyNA(af[!is_missing_text(table[[column]])])) {
      return(list(column = column, af = af))
    }
  }
  texts <- free[!vapply(table[free], is_numeric_column, NA)]
  for (column in union(by_name, texts)) {
    af <- is_af_label(table[[column]])
    # A remark or a diagnosis may name AF too, but does not set it against other rhythms.
    labelled <- column %in% columns_named(table, label_words) || any(startsWith(table[[column]], "(")) ||
      (mean(is.na(af)) < 0.5 && !all(af, na.rm = TRUE))
    if (if (column %in% by_name) !all(is.na(af)) else any(af, na.rm = TRUE) && labelled) {
      return(list(column = column, af = rhythm_of_rows(table[[column]], af, column %in% by_name)))
    }
  }
  for (column in by_name[!grepl(" aux ", column_words(table)[by_name])]) {
    warn_avnode("label", c(
      "Passing over {describe_column(table, column)} of {.file {path}}: it is unclear which of
       {.val {utils::head(unique(table[[column]]), 6)}} means atrial fibrillation.",
      i = "Write {.val AF} for it. Until then the rhythm is judged from the intervals."
    ))
  }
  NULL
}

# Labels stand on every row of a rhythm, or only where it changes. In a column that is not one of
# rhythms alone, other words say nothing of the rhythm.
rhythm_of_rows <- function(labels, af, only_rhythms) {
  filled <- !is_missing_text(labels)
  unsure <- grepl("^\\W*(unknown|unclassified|undefined|unlabell?ed|\\?)", labels, ignore.case = TRUE)
  af[is.na(af) & filled & ((only_rhythms & !unsure) | grepl("^[(]|^[A-Z]*[)]$", labels))] <- FALSE
  af[grepl("^[A-Z]*[)]$", labels)] <- FALSE
  known <- !is.na(af)
  is_sparse <- mean(c(known[-1], FALSE)[known]) < 0.5 && mean(filled) < 0.5
  if (is_sparse) c(NA, af[known])[cumsum(known) + 1] else af
}

# Which rows the file itself rejects.
table_quality <- function(table, free, path) {
  negative <- columns_named(table, bad_words)
  columns <- intersect(c(negative, columns_named(table, good_words)), free)
  verdicts <- lapply(columns, function(column) {
    bad <- bad_rows(table[[column]], column %in% negative, column_words(table)[column])
    if (is.null(bad)) {
      warn_avnode("label", c(
        "Passing over {describe_column(table, column)} of {.file {path}}: it is unclear which of its
         values mark bad beats.",
        i = "Rows are left out where a column {.field valid} is {.val {FALSE}}."
      ))
    }
    bad
  })
  used <- vapply(verdicts, function(bad) length(bad) > 0, NA)
  list(columns = columns[used], bad = Reduce(`|`, verdicts[used], logical(nrow(table))))
}

# NULL if the meaning of `text` is unclear, and empty if it is no verdict on beats.
bad_rows <- function(text, negative, name) {
  distinct <- unique(text[!is_missing_text(text)])
  word <- tolower(distinct)
  numbers <- parse_numbers(distinct)
  bad <- if (all(grepl("^(start|begin|end) ?[0-9]*$", word))) {
    return(in_marked_stretch(tolower(text)))
  } else if (!anyNA(as_yes(distinct))) {
    as_yes(distinct) == negative
  } else if (negative && isTRUE(all(numbers %% 1 == 0)) && length(distinct) <= 12) {
    numbers != 0
  } else if (column_look(text) == "label") {
    return(logical())
  } else if (anyNA(numbers)) {
    good <- grepl("^(good|ok|clean|high|excellent|valid|accept|usable|normal|fair|medium)", word)
    poor <- grepl("^(bad|poor|low|nois|art[ie]f|in?valid|un[aur]|reject|ectop|miss|extra)", word)
    if (all(good | poor)) poor
  }
  if (is.null(bad)) {
    return(NULL)
  }
  bad <- text %in% distinct[bad]
  # "flag" and "quality" do not say which way they point, and most beats of a recording are sound.
  if (mean(bad) <= 0.5 || anyNA(numbers) || !grepl(" (flags?|quality|sqi|status) ", name) ||
    grepl(" (bad|good|valid|art[ie]fact) ", name)) {
    bad
  }
}

in_marked_stretch <- function(marks) {
  marked <- !is_missing_text(marks)
  marked | c(FALSE, !startsWith(marks[marked], "end"))[cumsum(marked) + 1]
}

normal_labels <- c("normal", "normal beat", "nor", "sinus", "sr", "nsr")

# Whether each label is of a normal beat; NA for the WFDB marks that are no beats.
is_normal_label <- function(labels, normal, af, path, call) {
  if (!any(labels == "N")) labels <- toupper(labels)
  is_normal <- if (is.null(normal)) {
    known <- labels %in% normal_symbols | tolower(labels) %in% normal_labels |
      is_af_label(labels) %in% TRUE
    known | conducted_in_af(labels, known, (af %||% FALSE) %in% TRUE, path)
  } else {
    tolower(labels) %in% tolower(normal)
  }
  if (!any(is_normal)) {
    abort_avnode("label", c(
      "No beat in {.file {path}} is labelled as normal; the labels are {.val {unique(labels)}}.",
      i = "Say which are normal with {.arg normal}.",
      i = if (any(labels == "")) 'If only other beats have a label, give {.code normal = ""}.'
    ), call = call)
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
