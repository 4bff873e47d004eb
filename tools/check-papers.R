# Runs every call that vignettes/papers.Rmd names for a figure or table, and saves the plots in the
# PDF file given as the argument. Run it from the root, with avnode installed; it takes minutes.
page <- readLines("vignettes/papers.Rmd")
fences <- grep("^```", page)
set.seed(1)
eval(parse(text = page[(fences[1] + 1):(fences[2] - 1)]), globalenv())

manifest <- expand.grid(treatment = c("baseline", "drug"), patient = 1:3, afr = 6, start = "00:00")
manifest$file <- vapply(seq_len(nrow(manifest)), function(i) {
  file <- tempfile(fileext = ".txt")
  writeLines(format(av_example_day()$rr), file)
  file
}, "")
cohort <- av_cohort(manifest, tempfile(), method = "karlsson2022", step = 3600)

lines <- grep("^\\| (Figure|Table)", page, value = TRUE)
spans <- gsub("`", "", unlist(regmatches(lines, gregexpr("`[^`]+`", lines))))
grDevices::pdf(c(commandArgs(trailingOnly = TRUE), tempfile())[1], width = 9)
for (call in unique(grep("^\\w+\\(.+\\)$", spans, value = TRUE))) {
  cat("\n>", call, "\n")
  print(eval(str2lang(call), globalenv()))
}
invisible(grDevices::dev.off())
