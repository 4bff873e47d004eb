# Coverage of cosinor_mixed() over 200 simulated cohorts, and its time at the paper's size.
source("inst/bench/common.R")
source("tests/testthat/helper-cohort.R")
set.seed(1)
truth <- c(300, 40, 50, -15, 300, 0, 50, 0)
fixed <- replicate(200, cosinor_mixed(planted_trends())$fixed, simplify = FALSE)
mean_of <- function(f) rowMeans(vapply(fixed, f, truth))
print(data.frame(
  fixed[[1]][1:3], truth,
  estimate = mean_of(function(x) x$estimate),
  covered = mean_of(function(x) x$lower <= truth & truth <= x$upper),
  significant = mean_of(function(x) x$p < 0.05)
), digits = 3)

trends <- expand.grid(hour = 1:650 / 650 * 24, treatment = c("baseline", 1:4), patient = 1:54)
recording <- rep(1:270, each = 650)
for (name in colnames(bounds)) {
  own <- function(sd) {
    stats::rnorm(54, 0, sd)[trends$patient] + stats::rnorm(270, 0, sd / 2)[recording]
  }
  trends[[name]] <- ranges[[name]] * (0.5 + own(0.1) + stats::rnorm(nrow(trends), 0, 0.15) +
    (0.08 + own(0.02)) * cos(pi * (trends$hour - 4) / 12))
}
cat(nrow(trends), "windows:", seconds(fit <- cosinor_mixed(trends)), "s\n")
print(table(fit$fits$status))
