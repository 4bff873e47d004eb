# Text that compares and sorts alike in every locale.

is_ascii <- function(text) {
  !grepl("[^\001-\177]", text, perl = TRUE, useBytes = TRUE)
}

# Strings made of a file's bytes, as valid UTF-8. Without an `encoding`, those that are not UTF-8
# are taken for Windows-1252. A byte that stands for no character becomes "?".
decode_text <- function(text, encoding = NULL) {
  legacy <- !is.null(encoding) | !validUTF8(text)
  text[legacy] <- iconv(text[legacy], encoding %||% "CP1252", "UTF-8", sub = "?")
  if (length(text) > 0) Encoding(text) <- "UTF-8"
  text
}

# UTF-8 in composed form, so that a letter and its accent are one character however they were typed.
normal_text <- function(text) {
  text <- as.character(text)
  other <- which(!is_ascii(text))
  if (length(other) == 0) {
    return(text)
  }
  # In the C locale R leaves what was typed as UTF-8 unmarked.
  unmarked <- other[Encoding(text[other]) == "unknown" & validUTF8(text[other])]
  if (length(unmarked) > 0) Encoding(text[unmarked]) <- "UTF-8"
  text[other] <- utf8::utf8_normalize(iconv(enc2utf8(text[other]), "UTF-8", "UTF-8", sub = "?"))
  text
}

# Lower case, for comparing. tolower() follows the locale, and in Turkish makes no "i" of "I".
fold_case <- function(text) {
  text <- as.character(text)
  other <- which(!is_ascii(text))
  if (length(other) > 0) {
    dotted <- chartr("\u0130\u0131", "ii", normal_text(text[other]))
    text[other] <- utf8::utf8_normalize(dotted, map_case = TRUE)
  }
  chartr("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "abcdefghijklmnopqrstuvwxyz", text)
}

# Capitals for the letters a to z alone.
upper_case <- function(text) {
  chartr("abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ", text)
}
