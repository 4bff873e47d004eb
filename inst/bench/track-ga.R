# Times av_track(method = "ga") against the textbook simulator, and checks the heart rate.
# Arguments: records of the Long-Term AF Database, or "ten-days" for record 12 ten times over.
source("inst/bench/common.R")
baseline <- load_baseline()

read_record <- function(record) {
  if (record != "ten-days") {
    return(read_rr(data_path("ltafdb", paste0(record, ".atr"))))
  }
  day <- read_record("12")
  rr_series(rep(day$rr, 10), valid = rep(day$valid, 10), clock_hz = 128)
}

plan <- avnode:::track_plan
beats_a_generation <- plan$size * plan$n_beats + plan$n_finalists * plan$final_beats +
  plan$n_scouts * plan$scout_size * plan$scout_beats

for (record in commandArgs(trailingOnly = TRUE)) {
  set.seed(1)
  x <- read_record(record)
  baseline_ns <- baseline()
  time <- seconds(track <- av_track(x, afr = 6, method = "ga"))
  beats <- beats_a_generation * sum(track$trends$generations)
  cat(sprintf(
    "%s: %d windows, %.0f million beats, %.1f s, 1/%.0f of the baseline, %.0f MB, miss %.2f bpm\n",
    record, nrow(track$trends), beats / 1e6, time,
    mean(c(baseline_ns, baseline())) * beats / 1e9 / time, peak_memory_mb(),
    summary(track)$heart_rate_miss
  ))
}
