# av_score() against the textbook simulator. Rounds are interleaved, and ratios are taken within
# each round, so that drift in the machine's speed cancels.
source("inst/bench/common.R")
baseline <- load_baseline()
set.seed(1)
x <- av_example_day(hours = 0.2)

# Both must simulate the same thing.
mean_rr <- av_sweep(workload, atrial_poisson(8), 1500, metrics = "mean_rr")$mean_rr
stopifnot(abs(mean(attr(baseline(), "mean_rr") / mean_rr) - 1) < 0.005)

engine_ns <- function(path, threads) {
  withr::local_options(avnode.path = path, avnode.threads = threads)
  times <- replicate(15, seconds(av_score(workload, x, afr = 8 / 1.4, cn_refractory = 250)))
  1e9 * stats::median(times) / (400 * 1500)
}

paths <- rev(avnode:::available_paths())
rounds <- replicate(9, simplify = "array", {
  baseline_ns <- as.vector(baseline())
  t(vapply(paths, function(path) {
    one <- engine_ns(path, 1)
    c(
      baseline_ns = baseline_ns, ns = one, times_baseline = baseline_ns / one,
      two_threads = one / engine_ns(path, 2)
    )
  }, numeric(4)))
})
print(round(apply(rounds, 1:2, stats::median), 2))
