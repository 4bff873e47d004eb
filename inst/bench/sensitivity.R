# PAWN's false and true findings, and the full sensitivity study of Plappert 2022.
source("inst/bench/common.R")

inputs <- list(
  uniform = stats::runif, normal = stats::rnorm, exponential = stats::rexp,
  lognormal = stats::rlnorm, cauchy = stats::rcauchy,
  "five values" = function(n) sample(5, n, TRUE),
  "90% zeros" = function(n) stats::rexp(n) * (stats::runif(n) < 0.1)
)

# Each sample has an inert and an active input of every kind. An active one explains 2.5% of the
# output's variance.
findings <- function(n = 2000, n_samples = 200) {
  draw <- function() as.data.frame(lapply(inputs, function(f) f(n)))
  found <- do.call(rbind, replicate(n_samples, simplify = FALSE, {
    active <- draw()
    y <- rowSums(scale(apply(active, 2, rank))) + stats::rnorm(n, sd = sqrt(40 - length(inputs)))
    result <- as.data.frame(pawn(data.frame(draw(), active), y, n_boot = 20))
    role <- rep(c("inert", "active"), each = length(inputs))
    data.frame(result, kind = names(inputs), role)
  }))
  share <- function(x) tapply(x, found[c("kind", "role")], mean)[names(inputs), 2:1]
  cat("Above the dummy\n")
  print(share(found$index > found$dummy), digits = 2)
  cat("Influential\n")
  print(share(found$influential), digits = 2)
}

full <- function() {
  time <- seconds(result <- av_sensitivity())
  cat(sprintf("%.0f s, %.0f MB\n", time, peak_memory_mb()))
  print(result)
  table <- as.data.frame(result)
  print(table[table$input %in% c("d_tau_sp", "sigma"), ], digits = 3)

  # The dummy is measured from one bootstrap sample, so it differs from run to run.
  dummies <- replicate(40, {
    as.data.frame(pawn(result$x["mu"], result$y["mean_rr"], n_boot = 30))$dummy
  })
  cat("Dummy over 40 runs:", signif(stats::quantile(dummies, c(0, 0.1, 0.5, 0.9, 1)), 2), "\n")

  # The selection rules tie inputs together. Here d_tau_sp alone changes, within the rules.
  sets <- utils::head(result$x, 10000)
  short <- replace(sets, "d_tau_sp", 100)
  long <- replace(sets, "d_tau_sp", 250)
  kept <- internal$is_ordered(internal$check_params(short))
  run <- function(x) av_sweep(x[kept, ], atrial_pearson(x$mu[kept], x$sigma[kept]), 1000)
  change <- run(long) - run(short)
  cat("Change when d_tau_sp goes from 100 to 250 ms, in", sum(kept), "sets\n")
  print(signif(rbind(
    mean = colMeans(change, na.rm = TRUE),
    se = vapply(change, stats::sd, 0, na.rm = TRUE) / sqrt(sum(kept)),
    sd_between_sets = vapply(result$y, stats::sd, 0, na.rm = TRUE)
  ), 2))
}

run_studies(list(findings = findings, full = full))
