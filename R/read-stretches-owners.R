# Which recordings each line of a read_stretch_table() is for.

# The columns that say so.
id_columns <- list(patient = NULL, file = NULL, treatment = NULL, recording = "record")

# These do so where they have several values for one patient. `group_headings` do so only where the
# study's sheet has them too.
visit_headings <- c("visit", "arm", "session", "timepoint", "time point")
group_headings <- c(visit_headings, "group", "order")

# The `table` with more of its columns among its ids: those whose headings have these `words`, and
# visits that vary within a patient.
with_further_ids <- function(table, words) {
  person <- line_keys(table$lines, table$ids)
  own <- heading_words(names(table$others))
  varies <- vapply(table$others, varies_within, NA, person)
  headings <- names(table$others)[own %in% words | (own %in% visit_headings & varies)]
  table$ids <- c(table$ids, table$others[headings])
  table$id_headings[headings] <- headings
  table$others[headings] <- NULL
  table
}

# Whether any group has several values.
varies_within <- function(values, group) {
  anyDuplicated(unique(data.frame(group, values))$group) > 0
}

# Each line's values in the list `columns`, as one string.
line_keys <- function(lines, columns) {
  do.call(join_sentences, c(list(character(nrow(lines))), unname(columns)))
}

# A logical matrix with a row for each line of a `table` and a column for each recording.
# `names_it(column, values)` gives such a matrix for the values of one id.
line_owners <- function(table, n_recordings, names_it) {
  owners_by <- function(ids) {
    Reduce(`&`, Map(function(column, values) {
      named <- names_it(column, values)
      named | values == "" | (fold_case(values) == "all" & rowSums(named) == 0)
    }, names(ids), ids), matrix(TRUE, nrow(table$lines), n_recordings))
  }
  owners <- owners_by(table$ids)

  # An empty id may mean all recordings, or the id above it, as in merged cells.
  above <- lapply(table$ids, \(x) c("", x)[cummax(seq_along(x) * nzchar(x)) + 1])
  persons <- table$ids[intersect(c("patient", "file"), names(table$ids))]
  person <- line_keys(table$lines, if (length(persons) > 0) persons else table$ids)
  is_doubtful <- person == ""
  for (column in setdiff(names(table$ids), names(persons))) {
    # Lines for all of a patient's recordings would not stand under several of them.
    is_empty <- table$ids[[column]] == ""
    under <- unique(data.frame(person, above[[column]])[is_empty, ])$person
    is_doubtful <- is_doubtful | (is_empty & person %in% under[duplicated(under)])
  }
  refuse_lines(
    table$lines, is_doubtful & rowSums(owners != owners_by(above)) > 0,
    "an id is empty, while a line above has one",
    'Repeat the id on each of its lines, or write "all" in a line that is for all.', "manifest"
  )

  lacking <- c(if (length(persons) == 0) c("patient", "file"), "treatment")
  for (column in setdiff(lacking, names(table$ids))) {
    for (heading in names(table$others)) {
      values <- table$others[[heading]]
      named <- names_it(column, values)
      is_id <- rowSums(named) > 0
      # Numbers, and the names of treatments, may agree with a few values by chance.
      by_chance <- (column == "treatment" || all(is_bare_number(values[is_id]))) &&
        mean(is_id[nzchar(values)]) < if (column == "treatment") 1 else 0.5
      refuse_lines(
        table$lines, is_id & !by_chance & any(owners & !named & nzchar(values)),
        sprintf("'%s' in the column '%s' may name a %s", values, heading, column),
        sprintf("If so, head the column {.field %s}. If not, take it out.", column), "manifest"
      )
    }
  }
  owners
}

# The `lines` of a `table` for each column of `owners`, NULL where there are none, and sentences on
# what is `unused`. Lines that have no owner are named with the `reason`, unless that is NULL.
owned_lines <- function(table, owners, reason) {
  all_lines <- table$lines
  is_period <- lines_kind(all_lines) == "periods"
  is_missing <- is_period & (all_lines$from == "" | all_lines$to == "")
  is_used <- rowSums(owners) > 0
  unused_lines <- function(rows, reason) {
    where <- attr(all_lines, "where")[rows]
    numbers <- as.integer(sub(".* ", "", where))
    not_used(fold_case(sub(" .*", "", where[1])), numbers, table$name, reason)
  }
  list(
    lines = lapply(seq_len(ncol(owners)), function(i) {
      rows <- owners[, i] & !is_missing
      lines <- line_rows(all_lines, rows)
      if (anyDuplicated(lines[["period"]])) refuse_overlapping_periods(lines)
      if (any(rows)) lines
    }),
    unused = c(
      table$unused, not_used("column", names(table$others), table$name),
      unused_lines(!is_used & !is.null(reason), reason),
      unused_lines(is_used & is_missing, missing_time)
    )
  )
}

# Two lines of one period that share more than this, in s, are not both meant for every day.
max_shared_period_s <- 3600

# One recording's `lines`. Several nights without their dates, or several patients' without their
# ids, would otherwise add up to one long night.
refuse_overlapping_periods <- function(lines) {
  clock <- parse_clock(lines$from)
  is_daily <- clock$date == ""
  from <- ifelse(is_daily, clock$seconds, fixed_moments(lines$from))
  to <- from + clock_difference(lines) %% 86400
  other <- vapply(seq_len(nrow(lines)), function(i) {
    shifts <- 86400 * (-1:1) * is_daily[i]
    shared <- outer(to, to[i] + shifts, pmin) - outer(from, from[i] + shifts, pmax)
    which(lines$period == lines$period[i] & rowSums(shared > max_shared_period_s) > 0)[1]
  }, 0L)
  refuse_lines(
    lines, other < seq_along(other) & !duplicated(lines),
    sprintf("'%s' overlaps its own %s", lines$period, fold_case(attr(lines, "where"))[other]),
    "Give each line its patient and its date. A line without a date holds on every day."
  )
}

# What a file may be called, from the fullest name to the shortest: as written, with its folder,
# alone, and without its extension.
file_names <- function(files) {
  files <- fold_case(gsub("\\", "/", files, fixed = TRUE))
  list(files, sub("^.*/([^/]+/[^/]+)$", "\\1", files), sub(".*/", "", files), file_stems(files))
}

file_stems <- function(files) {
  tools::file_path_sans_ext(sub(".*[/\\\\]", "", files), compression = TRUE)
}

# For each of `values`, the recordings that it names by the first of their `names` that fits any.
# `values` is a list of one form in lower case, or of a form for each of `names`.
first_named <- function(values, names) {
  Reduce(function(found, named) found | (named & rowSums(found) == 0), Map(function(values, names) {
    outer(match(values, names, 0), match(names, names), `==`) & nzchar(values)
  }, values, lapply(names, fold_case)))
}

# The owned_lines() of the `users` among a study's recordings. `ids` is from sheet_ids().
share_lines <- function(table, ids, users, is_own_file) {
  files <- replace(file_names(ids$path), 1, file_names(ids$file)[1])
  names_it <- function(column, values) {
    if (column == "file") {
      named <- first_named(file_names(values), files)
      # Another folder's file of the same name is no file of all recordings.
      return(named & !(grepl("[/\\\\]", values) & rowSums(named) > 1 & !values %in% ids$file))
    }
    own <- if (column %in% names(id_columns)) column else "treatment"
    own <- ids[intersect(c(heading_words(table$id_headings[column]), own), names(ids))]
    by_file <- if (column %in% c("patient", "recording")) files
    first_named(list(fold_case(values)), c(own, by_file, list(character(nrow(ids)))))
  }
  if (anyDuplicated(line_keys(ids, ids[intersect(names(table$ids), names(ids))]))) {
    in_sheet <- intersect(c(group_headings, attr(ids, "treatment")), names(ids))
    table <- with_further_ids(table, in_sheet)
  }
  owners <- line_owners(table, nrow(ids), names_it)
  # The sheet says whose its own file is, whatever that calls the patient or numbers its lines.
  is_label <- function(values) all(values == values[1]) || all(values == seq_along(values))
  if (is_own_file && !any(owners) && all(vapply(table$ids, is_label, NA))) {
    table$others[table$id_headings] <- table$ids
    owners[] <- TRUE
  }
  refuse_lines(
    table$lines, rowSums(owners) == 0,
    sprintf("the sheet has no recording '%s'", line_keys(table$lines, table$ids)),
    "Spell the ids as in the sheet, or take out the line.", "manifest"
  )
  if (lines_kind(table$lines) == "edits" && "start" %in% names(ids) && any(rowSums(owners) > 1)) {
    owners <- owners_by_date(owners, table$lines, ids)
  }
  reason <- if (is_own_file) "for other recordings" else "for recordings with a file of their own"
  owned_lines(table, owners[, users, drop = FALSE], reason)
}

# An edit with a date is for the one of a patient's recordings that started last before its end.
owners_by_date <- function(owners, lines, ids) {
  moment <- function(text) replace(fixed_moments(text), !grepl(":", text, fixed = TRUE), NA)
  starts <- moment(ids$start)
  begin <- moment(lines$from)
  end <- pmax(begin, begin + clock_difference(lines) %% 86400, moment(lines$to), na.rm = TRUE)
  for (line in which(rowSums(owners) > 1 & !is.na(begin))) {
    for (own in split(which(owners[line, ]), ids$patient[owners[line, ]])) {
      last <- max(starts[own][starts[own] <= end[line]], min(starts[own]))
      if (!is.na(last)) owners[line, own] <- starts[own] == last
    }
  }
  owners
}

# The `lines` of each recording of a study, and sentences on what is `unused`. A recording's own
# file in `paths` comes before the `shared` table. `ids` is as for share_lines().
study_lines <- function(kind, shared, paths, ids, encoding) {
  lines <- vector("list", nrow(ids))
  unused <- character()
  for (path in unique(c(if (!is.null(shared)) NA, stats::na.omit(paths)))) {
    is_own <- !is.na(path)
    found <- withCallingHandlers(
      {
        table <- read_stretch_table(if (is_own) path else shared, kind, encoding)
        if (is_own) table$name <- quoted_list(basename(path))
        share_lines(table, ids, paths %in% path, is_own)
      },
      avnode_error = function(error) {
        if (is_own) abort_avnode(error_kinds(error), "In {.file {path}}:", parent = error)
      }
    )
    lines[paths %in% path] <- found$lines
    unused <- c(unused, found$unused)
  }
  list(lines = lines, unused = unused)
}

# The kinds that abort_avnode() was given.
error_kinds <- function(error) {
  sub("^avnode_error_", "", grep("^avnode_error_", class(error), value = TRUE))
}

# The lines of a table that are for one recording, or NULL, with a word on all that is not used. The
# recording is known by the `path` of its file and by the user's `id`, each of which may be NULL.
# The lines pass through again unchanged, and so do the periods "hourly".
recording_lines <- function(table, kind, path = NULL, id = NULL, encoding = NULL) {
  id <- check_id(id)
  if (kind == "periods" && identical(table, "hourly")) {
    return(table)
  }
  if (is.null(table) || (kind == "edits" && is.data.frame(table) && nrow(table) == 0)) {
    return(NULL)
  }
  table <- with_further_ids(read_stretch_table(table, kind, encoding), names(id))
  own <- own_ids(table, path, id)
  is_own <- line_owners(table, 1, function(column, values) {
    known <- column %in% names(own)
    cbind(if (known) fold_case(values) %in% own[[column]] else is_own_name(values, path, id))
  })
  found <- owned_lines(table, is_own, if (any(is_own)) "for other recordings")
  refuse_lines(table$lines, is_own & is.null(found$lines[[1]]), missing_time)
  inform_unused(found$unused)
  if (length(is_own) > 0 && !any(is_own)) {
    warn_avnode("unused", c(
      "No line of {table$name} is used, as each names another recording.",
      i = "If some are for this one, give their patient or file as {.arg id}."
    ))
  }
  found$lines[[1]]
}

# The `id` that a user gives, in lower case and named by the words of its columns.
check_id <- function(id) {
  if (is.null(id)) {
    return(NULL)
  }
  is_text <- is.atomic(id) && length(id) > 0 && !anyNA(id)
  if (!is_text || (length(id) > 1 && !rlang::is_named(id))) {
    wanted <- 'a name such as "P2", or names such as `c(patient = "P2", treatment = "drug")`'
    abort_argument("id", wanted, id)
  }
  rlang::set_names(fold_case(cell_text(id)), heading_words(names(id) %||% "patient"))
}

# Whether each of `values` is the patient in `id`, or the name of the file at `path`.
is_own_name <- function(values, path, id) {
  values <- file_names(values)
  own <- file_names(c(if (!is.null(path)) normalizePath(path, "/", FALSE), id["patient"]))
  has_folder <- grepl("/", values[[1]], fixed = TRUE)
  nzchar(values[[1]]) & ifelse(has_folder, values[[2]] %in% own[[2]], values[[4]] %in% own[[4]])
}

# For each id of a `table`, the values in lower case that mean one recording.
own_ids <- function(table, path, id) {
  ids <- lapply(table$ids, \(values) replace(fold_case(values), fold_case(values) == "all", ""))
  in_name <- name_words(if (!is.null(path)) file_names(path)[[2]] else "")
  own <- Filter(length, Map(function(column, values) {
    values <- setdiff(values, "")
    given <- id[intersect(heading_words(c(column, table$id_headings[[column]])), names(id))]
    # A word of the file's name counts too, as in P2_drug.txt.
    is_word <- grepl("[a-z]", values) & vapply(name_words(values), grepl, NA, in_name, fixed = TRUE)
    found <- values[is_own_name(values, path, id)]
    if (length(given) > 0) union(given, found) else c(found, if (sum(is_word) == 1) values[is_word])
  }, names(ids), ids))
  is_known <- any(c("patient", "file") %in% names(own))
  shape <- function(names) gsub("[0-9]+", "0", file_stems(fold_case(names)))
  for (column in setdiff(names(ids), names(own))) {
    is_left <- Reduce(`&`, Map(\(values, own) values %in% c("", own), ids[names(own)], own), TRUE)
    left <- table$ids[[column]][is_left & nzchar(ids[[column]])]
    left <- left[!duplicated(fold_case(left))]
    # P1 is another than P2.txt, but may well be holter-0423.txt.
    is_alike <- column %in% c("patient", "file") && any(shape(left) %in% shape(c(path, id)))
    is_another <- !is_known && (is_alike || (column == "file" && !is.null(path)))
    if (!is_another && length(left) > 1) {
      abort_avnode(sub("s$", "", lines_kind(table$lines)), c(
        "The column {.field {table$id_headings[[column]]}} of {table$name} names several recordings:
         {.val {left}}.",
        i = "Say which this is, as in {.code id = c({make.names(column)} = \"{left[1]}\")}. If the
          column names no recordings, take it out."
      ))
    }
    if (!is_another && !is_known && length(left) == 1) {
      inform_avnode("inferred", "This recording is taken to be {.val {left}}, the only
        {.field {table$id_headings[[column]]}} in {table$name}.")
    }
    own[column] <- list(if (is_another) character() else fold_case(left))
  }
  own
}
