# MATLAB files up to version 7, which R.matlab decodes. The variables that belong together become a
# table, and single values such as `fs` its preamble, so that all the rules for tables hold.

# Version 4 has no signature.
is_matlab <- function(path) {
  starts_with_bytes(first_bytes(path), charToRaw("MATLAB 5.0 MAT-file")) ||
    (file_extension(path) == "mat" && !is_text_file(path) && any(first_bytes(path)[1:4] == 0))
}

# As table_layout(). `options$wanted` is "beats", "ecg" or NULL for either. The columns of the
# variables that `options$column` or `options$leads` name are in `asked`.
matlab_layout <- function(source, options) {
  variables <- matlab_variables(read_matlab(source$path))
  is_single <- lengths(variables) == 1
  series <- lapply(variables[!is_single], matlab_columns)
  asked <- Find(is.character, options[c("column", "leads")])
  used <- chosen_variables(series, asked, options$sheet, options$wanted, source$path)
  if (length(used) < length(series)) {
    inform_avnode("inferred", "Reading {.val {used}} from {.file {source$path}}, and not
      {.val {setdiff(names(series), used)}}.")
  }
  settings <- variables[is_single & startsWith(used[1], struct_name(names(variables)))]
  source$preamble <- paste0(field_name(names(settings)), ": ", vapply(settings, time_text, ""))
  columns <- do.call(c, unname(series[used]))
  names <- unlist(lapply(used, \(name) column_titles(name, series[[name]])))
  whole <- laid_out_table(columns, seq_along(columns[[1]]), list(names = names, source = source))
  sample <- top_rows(whole, n_sample_rows)
  titles <- lapply(asked, function(name) {
    variable <- used[is_called(used, name)][1]
    if (is.na(variable)) name else column_titles(variable, series[[variable]])
  })
  list(
    source = source, whole = whole, valued = vapply(sample, is_numeric_column, NA),
    sample = new_table(lapply(sample, time_text), names, table_lines(sample), source),
    asked = unlist(titles)
  )
}

matlab_advice <- "In MATLAB, save plain numeric arrays, as in save('rr.mat', 'rr', '-v7')."

read_matlab <- function(path) {
  rlang::check_installed("R.matlab", "to read MATLAB files.")
  bytes <- all_bytes(path)
  # R.matlab believes every size that a file states, and a damaged one can take all the memory.
  is_version_4 <- !starts_with_bytes(bytes, charToRaw("MATLAB"))
  if (!is_version_4) bytes <- unpacked_matlab(bytes, path)
  is_whole <- if (is_version_4) is_whole_matlab_4(bytes) else is_whole_matlab(bytes)
  if (!is_whole) abort_damaged(path)
  rlang::try_fetch(
    suppressWarnings(R.matlab::readMat(bytes, fixNames = FALSE)),
    error = function(error) {
      abort_avnode("format", c("Cannot read the MATLAB file {.file {path}}.", i = matlab_advice))
    }
  )
}

matlab_header_bytes <- 128
# The types of a file's elements, and the class of an array that need not hold all of its values.
matlab_codes <- c(int32 = 5, array = 14, packed = 15, sparse_class = 5)

# The file as version 6 would write it. Each variable begins with its type and its size.
unpacked_matlab <- function(bytes, path) {
  tag <- \(part) unsigned_words(part, 2, bytes[127] == charToRaw("I"))
  parts <- list(bytes[seq_len(matlab_header_bytes)])
  stream <- withr::local_connection(rawConnection(bytes))
  seek(stream, min(matlab_header_bytes, length(bytes)))
  while (any((top <- readBin(stream, "raw", 8)) != 0)) {
    if (tag(top)[2] > length(bytes) - seek(stream)) abort_damaged(path)
    body <- readBin(stream, "raw", tag(top)[2])
    if (tag(top)[1] == matlab_codes[["packed"]]) {
      size <- 8 + tag(inflate(utils::head(body, 1000), 8))[2]
      check_unpacked_size(sum(lengths(parts), size), path)
      element <- inflate(body, size)
      checksum <- unsigned_words(utils::tail(body, 4), 1, is_little_endian = FALSE)
      if (adler32(element) != checksum) abort_damaged(path)
    } else {
      element <- c(top, body)
    }
    parts <- c(parts, list(element))
  }
  unlist(parts)
}

# Up to `n` bytes of a zlib stream, which is a gzip stream with another header and checksum.
# memDecompress() would ask for ever more memory if the stream is damaged.
inflate <- function(bytes, n) {
  file <- withr::local_tempfile()
  writeBin(c(as.raw(c(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3)), bytes[-(1:2)]), file)
  connection <- withr::local_connection(gzfile(file, "rb"))
  tryCatch(suppressWarnings(readBin(connection, "raw", n)), error = function(error) raw())
}

# The checksum of RFC 1950.
adler32 <- function(bytes, modulus = 65521) {
  stream <- withr::local_connection(rawConnection(bytes))
  low <- 1
  high <- 0
  while (length(block <- readBin(stream, "raw", block_bytes)) > 0) {
    sums <- low + cumsum(as.double(block))
    low <- sums[length(sums)] %% modulus
    high <- (high + sum(sums)) %% modulus
  }
  high * 2^16 + low
}

# Whether the elements after byte `from` fit before byte `to`. Those of an array begin with its
# class and its dimensions.
is_whole_matlab <- function(bytes, from = matlab_header_bytes, to = length(bytes)) {
  words <- \(n) unsigned_words(bytes[from + seq_len(4 * n)], n, bytes[127] == charToRaw("I"))
  if (from > matlab_header_bytes && to > from) {
    top <- words(10)
    is_full <- top[3] %% 256 != matlab_codes[["sparse_class"]] && top[5] == matlab_codes[["int32"]]
    if (is_full && prod(top[6 + seq_len(min(4, top[6] %/% 4))]) > to - from) {
      return(FALSE)
    }
  }
  while (from + 8 <= to) {
    tag <- words(2)
    # A value of up to 4 bytes stands in the tag itself, with its size beside the type.
    size <- if (tag[1] < 2^16) tag[2] else if (tag[1] %/% 2^16 <= 4) 0 else Inf
    from <- from + 8
    is_array <- tag[1] == matlab_codes[["array"]]
    if (from + size > to || (is_array && !is_whole_matlab(bytes, from, from + size))) {
      return(FALSE)
    }
    from <- from + 8 * ceiling(size / 8)
  }
  TRUE
}

# In version 4 a matrix begins with its type, rows, columns, whether it is complex, and the length
# of its name. The tens of the type give the size of a value.
is_whole_matlab_4 <- function(bytes) {
  end <- 0
  while (isTRUE(end < length(bytes))) {
    top <- unsigned_words(bytes[end + 1:20], 5, bytes[end + 4] == 0)
    value_bytes <- c(8, 4, 4, 2, 2, 1)[top[1] %/% 10 %% 10 + 1]
    end <- if (top[5] > 0) end + 20 + top[5] + top[2] * top[3] * (1 + top[4]) * value_bytes
  }
  isTRUE(end == length(bytes))
}

# The numbers and texts in a list from R.matlab, named as in MATLAB: "rr", "s.rr", "s(2).rr" or
# "c{2}". What else a file holds has no name, or is raw.
matlab_variables <- function(x, name = NULL) {
  if (!is.list(x)) {
    is_plain <- (is.numeric(x) || is.logical(x) || is.character(x)) && sum(dim(x) > 1) <= 2
    if (is.character(x)) x[] <- trimws(decode_text(x))
    return(if (is_plain && length(x) > 0) rlang::set_names(list(x), decode_text(name)))
  }
  fields <- dimnames(x)[[1]]
  if (is.null(name)) {
    x <- x[nzchar(rlang::names2(x))]
    names <- names(x)
  } else if (!is.null(fields)) {
    n <- length(x) / length(fields)
    structs <- if (n == 1) name else sprintf("%s(%d)", name, seq_len(n))
    names <- paste0(rep(structs, each = length(fields)), ".", fields)
  } else if (length(x) > 0 && length(values <- unlist(x)) == length(x)) {
    return(matlab_variables(values, name)) # a label or a number in each cell
  } else {
    names <- if (is.null(dim(x))) rep(name, length(x)) else sprintf("%s{%d}", name, seq_along(x))
  }
  do.call(c, unname(Map(matlab_variables, x, names[seq_along(x)]))) %||% list()
}

# What stands before a field's name, with its point, or "".
struct_name <- function(names) {
  sub("[^.]*$", "", as.character(names))
}

field_name <- function(names) {
  sub(".*[.]", "", names)
}

is_called <- function(names, wanted) {
  fold_case(names) %in% fold_case(wanted) | fold_case(field_name(names)) %in% fold_case(wanted)
}

# Time runs along the longer side of a matrix. As in a text file, flags and codes are text.
matlab_columns <- function(x) {
  size <- c(dim(x)[dim(x) > 1], length(x))[1]
  x <- matrix(x, size)
  lapply(matrix_columns(if (nrow(x) < ncol(x)) t(x) else x), function(values) {
    if (is.character(values)) {
      return(values)
    }
    values <- replace(as.double(values), !is.finite(values), NA)
    is_code <- length(unique(utils::head(values, n_sample_rows))) <= max_codes
    if (is_code) by_distinct(values, time_text) else values
  })
}

column_titles <- function(name, columns) {
  if (length(columns) == 1) field_name(name) else paste(field_name(name), seq_along(columns))
}

# The names of the `series` that make the table: all of one length in one struct, of which one is
# `asked` for or else is named like a recording. `sheet` is a variable or a struct to keep to.
chosen_variables <- function(series, asked, sheet, wanted, path) {
  names <- as.character(names(series))
  refuse <- function(problem) {
    abort_avnode("column", c(
      "{.file {path}} {problem}.",
      i = if (length(series) == 0) matlab_advice else "Its variables are {.val {names(series)}}.",
      i = if (length(series) > 0) "Name one with {.arg column}, or for an ECG with {.arg leads}."
    ))
  }
  if (!is.null(sheet)) {
    names <- names[is_called(names, sheet) | startsWith(names, paste0(sheet, "."))]
    if (length(names) == 0) refuse(sprintf("has no variable \"%s\"", sheet))
  }
  n_rows <- vapply(series[names], \(columns) length(columns[[1]]), 0)
  likely <- names[vapply(series[names], \(columns) is_numeric_column(columns[[1]]), NA)]
  if (length(likely) == 0) refuse("holds no vector or matrix of numbers")
  if (length(asked) > 0) {
    likely <- names[is_called(names, c(asked, sub(" [0-9]+$", "", asked)))]
    if (length(likely) == 0) refuse(sprintf("has no variable \"%s\"", asked[1]))
  } else {
    likely <- likely_variables(likely, n_rows[likely], wanted)
  }
  group <- stats::setNames(paste(struct_name(names), n_rows), names)
  if (length(unique(group[likely])) > 1) refuse("has several variables that could be the recording")
  names[group == group[likely[1]]]
}

# An ECG with another name is still far longer than anything that was measured in it.
likely_variables <- function(names, n_rows, wanted) {
  fields <- field_name(names)
  leads <- is_surface_lead(fields)
  beats <- list(has_word(fields, interval_words), has_word(fields, "r?peaks?|qrs|beats?|locs?"))
  longest <- n_rows > max(n_rows) / min_beat_samples
  signs <- switch(wanted %||% "either",
    beats = beats,
    ecg = list(leads, longest),
    either = c(list(leads), beats, list(longest))
  )
  names[Find(any, signs) %||% TRUE]
}
