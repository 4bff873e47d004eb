# Lints the R files given. Tests and benchmarks see their helpers, as they do when they run.
library(lintr)
library(testthat)
invisible(source_test_helpers("tests/testthat", env = globalenv()))
source("inst/bench/common.R")
source("inst/bench/second-simulator.R")
source("inst/bench/other-nodes.R")

# Code without a branch has a complexity of 1. cyclocomp is slow to find that out, and lintr asks it
# about every test and every line of help.
count_paths <- cyclocomp::cyclocomp
branch_words <- "\\b(if|for|while|repeat|break|next|return)\\b|&&|\\|\\|"
utils::assignInNamespace("cyclocomp", ns = "cyclocomp", function(expr) {
  if (any(grepl(branch_words, deparse(expr)))) count_paths(expr) else 1L
})

files <- commandArgs(trailingOnly = TRUE)
lints <- parallel::mclapply(files, lint, mc.cores = 2)
for (found in lints[lengths(lints) > 0]) print(found)
quit(status = as.integer(sum(lengths(lints)) > 0))
