library(testthat)
library(avnode)

test_check("avnode")
