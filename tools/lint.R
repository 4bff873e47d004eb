# Lints the R files given. Tests see testthat and their helpers, as they do when they run.
library(testthat)
invisible(source_test_helpers("tests/testthat", env = globalenv()))
files <- commandArgs(trailingOnly = TRUE)
lints <- parallel::mclapply(files, lintr::lint, mc.cores = 2)
for (found in lints[lengths(lints) > 0]) print(found)
quit(status = as.integer(sum(lengths(lints)) > 0))
