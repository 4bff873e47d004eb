# What a cohort's report adds when it was analysed as in Karlsson et al. (2022).

# The paper's tables and figures, as a section of the report.
published_section <- function(cohort, out_dir) {
  NULL
}
