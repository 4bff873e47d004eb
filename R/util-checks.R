# The checks of arguments.

describe_value <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    return(if (is.character(x)) encodeString(x, quote = "\"") else format(x))
  }
  sprintf("a <%s> of length %d", class(x)[1], length(x))
}

abort_argument <- function(arg, wanted, x, hint = NULL) {
  abort_avnode("argument", c("{.arg {arg}} must be {wanted}, not {describe_value(x)}.", i = hint))
}

describe_range <- function(min, max, unit) {
  limits <- vapply(c(min, max), format_count, "")
  range <- if (is.finite(min) && is.finite(max)) {
    paste("from", limits[1], "to", limits[2])
  } else if (is.finite(min)) {
    paste("of at least", limits[1])
  } else if (is.finite(max)) {
    paste("of at most", limits[2])
  } else if (!is.null(unit)) {
    "in"
  }
  paste(c(range, unit), collapse = " ")
}

# Finite numbers within limits, returned as doubles. `size` lists the lengths allowed.
check_numbers <- function(x, min = -Inf, max = Inf, unit = NULL, whole = FALSE, size = NULL,
                          arg = caller_arg(x)) {
  shaped <- is.numeric(x) && length(x) > 0 && (is.null(size) || length(x) %in% size)
  is_bad <- function(x) !is.finite(x) | x < min | x > max | (whole & x != round(x))
  # Unless each must be whole, the two extremes decide.
  if (shaped && !any(is_bad(if (whole) x else c(base::min(x), base::max(x))))) {
    return(as.double(x))
  }
  noun <- if (whole) "whole number" else "number"
  count <- if (all(size == 1) && !is.null(size)) {
    paste("a", noun)
  } else {
    paste0(paste(unique(size), collapse = " or "), " ", noun, "s")
  }
  wanted <- trimws(paste(count, describe_range(min, max, unit)))
  abort_argument(arg, wanted, if (shaped) x[[which(is_bad(x))[1]]] else x)
}

check_number <- function(x, min = -Inf, max = Inf, unit = NULL, whole = FALSE,
                         arg = caller_arg(x)) {
  check_numbers(x, min, max, unit, whole, size = 1, arg = arg)
}

check_flag <- function(x, arg = caller_arg(x)) {
  if (!rlang::is_bool(x)) abort_argument(arg, "TRUE or FALSE", x)
  x
}

check_string <- function(x, arg = caller_arg(x)) {
  if (!rlang::is_string(x) || !nzchar(x)) abort_argument(arg, "one string", x)
  x
}

# One of `choices`, the first if `x` is still the whole default; or with `several`, any of them.
check_choice <- function(x, choices, several = FALSE, arg = caller_arg(x)) {
  if (!several && identical(x, choices)) {
    return(choices[1])
  }
  shaped <- is.character(x) && (length(x) == 1 || (several && length(x) > 0))
  if (!shaped || !all(x %in% choices)) {
    wanted <- paste(if (several) "among" else "one of", toString(dQuote(choices, FALSE)))
    abort_argument(arg, wanted, if (shaped) setdiff(x, choices)[1] else x)
  }
  unique(x)
}

check_class <- function(x, class, maker, arg = caller_arg(x)) {
  if (!inherits(x, class)) abort_argument(arg, paste("the result of", maker), x)
  x
}

check_file <- function(path, arg = caller_arg(path)) {
  check_string(path, arg)
  problem <- if (!file.exists(path)) {
    "does not exist"
  } else if (dir.exists(path)) {
    "is a folder, not a file"
  } else if (file.access(path, 4) != 0) {
    "may not be read"
  } else if (file.size(path) == 0) {
    "is empty"
  }
  if (!is.null(problem)) abort_avnode("file", "{.file {path}} {problem}.")
  path
}

# A misspelt argument would otherwise vanish into the dots.
check_no_dots <- function(...) {
  if (...length() > 0) {
    given <- ...names() %||% "one without a name"
    abort_avnode("argument", "Unknown argument: {.arg {given}}.", arg = given)
  }
}

# For methods of generics such as summary() and plot(), which have to accept any argument. Base R
# itself passes a few to every method of as.data.frame().
warn_unused_dots <- function(...) {
  given <- ...names() %||% character(...length())
  from_base <- c("row.names", "optional", "stringsAsFactors", "check.names", "fix.empty.names")
  given <- given[!given %in% from_base]
  warn_unused(replace(given, !nzchar(given), "one without a name"), "this method")
}

# `user` names what was given the `arguments` and has no use for them.
warn_unused <- function(arguments, user) {
  if (length(arguments) > 0) {
    warn_avnode("unused", "{.arg {arguments}} {?is/are} not used by {user}.")
  }
}

check_columns <- function(x, columns, arg = caller_arg(x)) {
  if (!is.data.frame(x) || nrow(x) == 0) abort_argument(arg, "a data frame with rows", x)
  absent <- setdiff(columns, names(x))
  if (length(absent) > 0) {
    abort_avnode("argument", "{.arg {arg}} has no column {.field {absent}}.")
  }
  x
}
