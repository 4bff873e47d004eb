# Usage: cran.R LIBRARY PACKAGE...
# Installs CRAN's current version of each package, and whatever that needs in a newer version.
args <- commandArgs(trailingOnly = TRUE)
packages <- args[-1]
if (!isTRUE(getOption("repos")["CRAN"] != "@CRAN@")) utils::chooseCRANmirror(FALSE, ind = 1)
available <- utils::available.packages()
if (!all(packages %in% rownames(available))) {
  stop("CRAN does not offer, for this R: ", toString(setdiff(packages, rownames(available))))
}
current <- available[, "Version"][packages]

outdated <- function() {
  is_current <- function(name) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= current[[name]]
  }
  Filter(Negate(is_current), packages)
}

if (length(outdated()) > 0) {
  utils::install.packages(
    outdated(), args[1],
    available = available, Ncpus = 2, quiet = TRUE,
    INSTALL_opts = c("--no-docs", "--no-byte-compile")
  )
}
if (length(outdated()) > 0) stop("Could not install the current ", toString(outdated()))
writeLines(paste("Testing with", toString(paste(packages, current))))
