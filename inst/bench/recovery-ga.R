# Fits 20 minutes simulated from each patient of Karlsson 2021, and sets its Table 2 beside ours.
source("inst/bench/common.R")
n_runs <- 20
truth <- as.matrix(patients[colnames(bounds)])

# Table 2, a row a parameter. It gives delays for a whole pathway.
per_pathway <- ifelse(grepl("^d_(min|delta)", colnames(bounds)), 10, 1)
paper_mean <- matrix(ncol = 5, byrow = TRUE, c(
  311, 394, 430, 424, 419, 436, 495, 479, 164, 393, 184, 211, 168, 183, 167,
  225, 369, 271, 247, 281, 430, 358, 247, 28, 101, 201, 56, 216, 204, 198,
  65, 36, 53, 69, 92, 188, 273, 193, 248, 336, 132, 150, 133, 135, 154,
  184, 245, 246, 197, 209, 395, 214, 88, 66, 35, 173, 187, 167, 179, 183
))
paper_sd <- matrix(ncol = 5, byrow = TRUE, c(
  104, 53, 49, 45, 72, 74, 57, 55, 131, 69, 38, 35, 39, 63, 53,
  17, 71, 11, 8, 5, 26, 60, 14, 20, 4, 29, 10, 26, 55, 41,
  31, 22, 21, 39, 38, 92, 9.6, 95, 119, 145, 48, 43, 47, 47, 47,
  36, 25, 23, 47, 43, 73, 45, 19, 31, 11, 33, 42, 39, 55, 47
))

set.seed(1)
times <- numeric()
estimates <- vapply(1:5, function(i) {
  replicate(n_runs, {
    x <- simulate_patient(patients[i, ])
    times <<- c(times, seconds(fit <- av_fit(x, patients$afr[i], method = "ga")))
    coef(fit) * per_pathway
  })
}, matrix(0, 12, n_runs))
our_mean <- apply(estimates, c(1, 3), mean)
our_sd <- apply(estimates, c(1, 3), function(x) sqrt(mean((x - mean(x))^2)))

rmse <- function(mean, sd) sqrt(rowMeans((mean - t(truth) * per_pathway)^2 + sd^2))
cells <- sprintf("%.0f \u00b1 %.0f (%.0f \u00b1 %.0f)", our_mean, our_sd, paper_mean, paper_sd)
table <- matrix(cells, 12, dimnames = list(colnames(bounds), paste("Patient", 1:5)))
errors <- cbind(ours = rmse(our_mean, our_sd), paper = rmse(paper_mean, paper_sd))
print(knitr::kable(cbind(table, RMSE = sprintf("%.0f (%.0f)", errors[, 1], errors[, 2]))))
cat("\nMean RMSE as a share of the range:\n")
print(round(colMeans(errors / per_pathway / ranges), 3))
cat(sprintf("Seconds a fit: median %.2f, longest %.2f\n", stats::median(times), max(times)))
