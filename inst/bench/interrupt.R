# Interrupts long calls in a second process. Gives the longest wait of five interrupts, and how much
# the process's memory grew from the second interrupt to the last. Linux only.
session <- callr::r_session$new()
ready <- session$run(function() {
  library(avnode)
  options(cli.progress_show_after = Inf)
  set.seed(1)
  day <- av_example_day()
  ecg <- av_example_ecg(minutes = 20)
  list2env(envir = globalenv(), list(
    day = day, fortnight = rep(day$rr, 14), sets = t(replicate(5000, av_params())),
    long_ecg = read_ecg(as.matrix(ecg)[rep(seq_len(ecg$n_samples), 36), ], rate_hz = 200),
    inputs = matrix(stats::runif(14 * 250000), ncol = 14), track = av_track(day, 6, effort = 0.1)
  ))
  NULL
})

calls <- alist(
  av_fit(day[1:2000, ], effort = 10), av_track(day), predict(track, av_tone(1.2)),
  av_track(day, 6, "ga"), av_uncertainty(track),
  av_sweep(sets, atrial_poisson(8), 2e6, metrics = "mean_rr"),
  av_sweep(sets, atrial_poisson(8), 1e6), av_simulate(av_params(), atrial_poisson(8), 1e7),
  rr_sampen(fortnight), rr_trend(fortnight), pawn(inputs, inputs[, 1]), av_sensitivity(),
  tilt_simulate(tilt_population()), ecg_afr(long_ecg, "harmonic")
)

resident_mb <- function() {
  session$run(function() invisible(gc()))
  session$get_memory_info()[["rss"]] / 2^20
}

for (call in calls) {
  found <- vapply(seq(0.3, 2.3, by = 0.5), function(delay) {
    session$call(function(call) repeat eval(call, globalenv()), list(call))
    Sys.sleep(delay)
    start <- Sys.time()
    session$interrupt()
    while (session$poll_process(10) != "ready") next
    wait <- as.numeric(Sys.time() - start, units = "secs")
    stopifnot(inherits(session$read()$error, "callr_timeout_error"))
    c(wait, resident_mb())
  }, numeric(2))
  growth <- found[2, 5] - found[2, 2]
  cat(sprintf("%5.2f s %+5.0f MB  %s\n", max(found[1, ]), growth, deparse1(call)))
}
session$close()
