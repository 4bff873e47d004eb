# The full sensitivity study: its time, its memory and its ranking.
source("inst/bench/common.R")
set.seed(1)
time <- seconds(result <- av_sensitivity())
cat(sprintf("%.0f s, %.0f MB\n", time, peak_memory_mb()))
print(result)
