# Usage: packages.R list|install ROOT FIELD...
# Lists, or installs from CRAN, what those DESCRIPTION fields name and is missing or too old.
args <- commandArgs(trailingOnly = TRUE)
fields <- read.dcf(file.path(args[2], "DESCRIPTION"), args[-(1:2)])
entries <- trimws(unlist(strsplit(fields[!is.na(fields)], ",")))
packages <- sub("[ (].*", "", entries)
versions <- ifelse(grepl(">=", entries), sub(".*>= *([0-9.-]+).*", "\\1", entries), "0.0")

missing_packages <- function() {
  present <- function(name, version) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= version
  }
  packages[!mapply(present, packages, versions)]
}

if (args[1] == "list") {
  writeLines(missing_packages())
} else if (length(missing_packages()) > 0) {
  if (!isTRUE(getOption("repos")["CRAN"] != "@CRAN@")) utils::chooseCRANmirror(FALSE, ind = 1)
  utils::install.packages(missing_packages(), lib = file.path(args[2], ".rlib"), Ncpus = 2)
  if (length(missing_packages()) > 0) stop("Could not install ", toString(missing_packages()))
}
