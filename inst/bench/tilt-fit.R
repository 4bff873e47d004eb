# Recovers known factors from simulated tilt studies, for single patients and for groups of 24.
source("inst/bench/common.R")
set.seed(1)
one_study <- function(i) {
  truth <- list(
    refractory = c(1, stats::runif(2, 0.88, 1.1)), delay = c(1, stats::runif(2, 0.85, 1.15))
  )
  protocol <- tilt_protocol(refractory = truth$refractory, delay = truth$delay)
  study <- tilt_example(24, protocol)
  population <- tilt_population(study)
  fits <- rbind(tilt_fit(study, population), if (i <= 3) tilt_fit(study, population, "patient"))
  known <- do.call(cbind, truth)[cbind(
    match(fits$position, protocol$position), 1 + (fits$factor == "delay")
  )]
  data.frame(
    factor = fits$factor, by = ifelse(fits$patient == "group", "group", "patient"),
    error = abs(fits$estimate - known), width = fits$upper - fits$lower,
    covered = fits$lower <= known & known <= fits$upper
  )
}
results <- do.call(rbind, lapply(1:10, one_study))
print(stats::aggregate(cbind(error, width) ~ factor + by, results, stats::median), digits = 2)
print(stats::aggregate(covered ~ factor + by, results, mean), digits = 2)
