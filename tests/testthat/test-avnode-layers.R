test_that("no layer of R/ calls a later one, and no name is defined twice", {
  layers <- c(
    "avnode", "util", "stats", "rr", "model", "read", "ecg", "ga", "posterior", "fit", "tilt",
    "cohort", "plot", "report", "run", "view"
  )
  files <- dir(test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
  skip_if(length(files) == 0, "The sources are not beside the tests.")
  layer <- integer()
  uses <- list()
  defined <- character()
  for (file in files) {
    for (code in Filter(\(code) rlang::is_call(code, "<-"), parse(file))) {
      if (!is.name(code[[2]])) next
      name <- as.character(code[[2]])
      defined <- c(defined, name)
      # rr_edit() reads files, and keeps the file name by which it is found.
      layer[name] <- match(sub("-.*", "", sub("^rr-edit", "read-", basename(file))), layers)
      uses[[name]] <- codetools::findGlobals(as.function(list(code[[3]])))
    }
  }
  expect_false(anyNA(layer))
  expect_identical(defined[duplicated(defined)], character())
  backward <- lapply(names(layer), function(name) {
    later <- intersect(uses[[name]], names(which(layer > layer[name])))
    sprintf("%s() uses %s", name, later)
  })
  expect_identical(unlist(backward), character())
})
