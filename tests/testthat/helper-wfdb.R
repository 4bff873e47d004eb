# Writes a WFDB annotation file from the format's description, and returns its path.
write_annotations <- function(sample, code, note = "", header = "rec 0 200", extension = "atr",
                              subtype = 0,
                              dir = withr::local_tempdir(.local_envir = parent.frame())) {
  word <- function(x) as.raw(c(x %% 256, x %/% 256))
  one <- function(step, code, note, subtype) {
    skip <- if (step > 1023) c(word(59 * 1024), word(step %/% 65536), word(step %% 65536))
    text <- if (nzchar(note)) c(charToRaw(note), as.raw(0))
    aux <- if (nzchar(note)) c(word(63 * 1024 + length(text)), text, raw(length(text) %% 2))
    sub <- if (subtype != 0) word(61 * 1024 + subtype %% 256)
    c(skip, word(code * 1024 + if (step > 1023) 0 else step), sub, aux)
  }
  path <- file.path(dir, paste0("rec.", extension))
  writeBin(c(unlist(Map(one, diff(c(0, sample)), code, note, subtype)), word(0)), path)
  if (!is.null(header)) writeLines(header, file.path(dir, "rec.hea"))
  path
}
