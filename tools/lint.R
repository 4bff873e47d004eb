# Lints the R files given. Tests and benchmarks see their helpers, as they do when they run.
library(lintr)
library(testthat)
invisible(source_test_helpers("tests/testthat", env = globalenv()))
source("inst/bench/common.R")
files <- commandArgs(trailingOnly = TRUE)
lints <- parallel::mclapply(files, lint, mc.cores = 2)
for (found in lints[lengths(lints) > 0]) print(found)
quit(status = as.integer(sum(lengths(lints)) > 0))
