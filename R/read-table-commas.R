# Whether commas mark decimals, separate cells, or both.

# A sign counts once more than this share of the rows show it, which stray rows do not reach. A
# tenth of all fractions begin with 0, and a tenth end in it.
min_sign_shares <- c(leading_zero = 0.005, shortened = 0.02)
# This many lines, or this share of them, may be titles and not numbers.
max_titles <- c(lines = 2, share = 0.2)

# No whole number is written as "05".
has_leading_zeros <- function(digits) {
  mean(grepl("^0[0-9]", digits)) > min_sign_shares[["leading_zero"]]
}

# "0,812" may be one number or two. The digits decide where they can, and else the heading.
is_decimal_comma <- function(lines, heading) {
  pattern <- "^\\s*([-\u2212]?[0-9:./T -]*[0-9])(?:,([0-9]+))?(?:[eE][-+]?[0-9]+)?(?: ?m?s)?\\s*$"
  numeric <- grepl(pattern, lines, perl = TRUE)
  enough <- any(numeric) && sum(!numeric) <= max(max_titles * c(1, length(lines)))
  if (!enough || any(grepl(",-[0-9]", lines))) {
    return(FALSE)
  }
  whole <- sub(pattern, "\\1", lines[numeric], perl = TRUE)
  digits <- sub(pattern, "\\2", lines[numeric], perl = TRUE)
  # Before a decimal comma, a point can only group thousands or be part of a date.
  pointed <- grepl("[.][0-9]+$", whole)
  if (any(pointed & !grepl("^-?[1-9][0-9]{0,2}([.][0-9]{3})+$", whole))) {
    return(FALSE)
  }
  lacks_commas <- mean(digits == "") > min_sign_shares[["shortened"]]
  one <- has_leading_zeros(digits) || lacks_commas || any(whole == "-0")
  two <- are_two_columns(whole[digits != ""], digits[digits != ""])
  if (one != two) {
    return(one)
  }
  # Values such as "0,461" are seconds, under any title that only happens to hold a comma.
  if (all(whole %in% 0:2)) heading <- heading[is_recording_name(sub(".*,", "", heading))]
  if (length(heading) == 0) {
    return(one || !all(pointed))
  }
  # "Beat,RR" names two columns, and "RR, ms" one.
  names <- split_roughly(heading, ",")[[1]]
  length(names) <= 1 || is_unit_text(sub("^in ", "", names[length(names)]))
}

# Among this many different fractions, of this many different whole parts, one would begin with 0.
min_unpadded <- c(fractions = 40, wholes = 4)
# A counter or a running time has the expected step in over this share of its rows, despite gaps.
min_counted_share <- 0.8
# Devices average the heart rate, so its log may be this far from that of one RR interval's rate.
max_log_rate_error <- 0.3

# Whether the `digits` after the commas are unlike fractions, or the `whole` parts count them.
are_two_columns <- function(whole, digits) {
  step <- diff(suppressWarnings(as.numeric(whole)))
  values <- as.numeric(digits)
  rises_by <- function(x) length(step) > 2 && isTRUE(mean(step == x) > min_counted_share)
  is_counted <- rises_by(1) || rises_by(values[-1]) || rises_by(values[-length(values)])
  # Fractions are all of one length, or else end in no 0.
  shortened <- mean(nchar(digits) != max(0, nchar(digits))) > min_sign_shares[["shortened"]]
  ragged <- shortened && any(grepl(".0$", digits))
  unpadded <- all(lengths(list(unique(digits), unique(whole))) >= min_unpadded) &&
    !any(startsWith(digits, "0"))
  with_rate <- mostly(abs(log(abs(values * plain_numbers(whole)) / 60000)) < max_log_rate_error)
  any(is_counted, ragged, unpadded, with_rate)
}

# Where commas both separate cells and mark decimals, the rows of `body` have more cells than the
# header has names. Returns the columns that are fractions, or refuses the table.
split_decimals <- function(body, layout) {
  n_named <- max(0, which(nzchar(layout$names)))
  probe <- utils::head(body, n_pattern_rows)
  width <- max.col(cbind(TRUE, probe != ""), "last") - 1
  if (mean(width > n_named) <= 0.5) {
    return(NULL)
  }
  is_digits <- apply(probe, 2, function(text) all(grepl("^[0-9]*$", text)) && any(nzchar(text)))
  fractions <- Filter(function(j) {
    signs <- c(has_leading_zeros(probe[, j]), mostly(probe[, j - 1] %in% c("0", "-0", "1")))
    # Without a header to count by, only both signs together mark a fraction.
    all(grepl("^-?[0-9]+$|:[0-9]+$", probe[, j - 1])) && sum(signs) > (n_named == 0)
  }, setdiff(which(is_digits), 1))
  explained <- n_named == 0 || all(width == n_named + length(fractions))
  if (explained && !any(diff(fractions) == 1)) {
    return(fractions)
  }
  extra <- probe[, -seq_len(n_named)]
  several <- any(width != width[1]) && are_intervals(parse_numbers(extra[extra != ""]))
  if (several || any(parse_numbers(c(extra)) %in% padding) || !any(is_digits[-1])) {
    return(NULL)
  }
  abort_avnode("format", c(
    "Line {rownames(body)[which(width > n_named)[1]]} of {.file {layout$source$path}} has more
     values than its header has names, so its commas may mark both decimals and columns.",
    i = "Save it with semicolons between the columns, or give every column a name."
  ), call = layout$source$call)
}
