# The papers' genetic algorithms against plain ones: Karlsson 2021, figure 5 ("fits"), and 2022,
# figure 3 ("tracks"). Both rank by the error alone, without the pull, as the papers do. The
# figures go to the folder named by AVNODE_FIGURES, if that is set.
source("inst/bench/common.R")

save_figure <- function(plot, name) {
  folder <- Sys.getenv("AVNODE_FIGURES")
  if (nzchar(folder)) ggplot2::ggsave(file.path(folder, name), plot, width = 7, height = 4.5)
}

fits <- function(n_runs = 4) {
  runs <- unlist(recursive = FALSE, lapply(1:5, function(i) {
    x <- simulate_patient(patients[i, ])
    lapply(rep(c(FALSE, TRUE), n_runs), function(plain) {
      av_fit(
        x, patients$afr[i], "ga",
        plain = plain, pull = FALSE, match_rate = FALSE, ordered = FALSE
      )
    })
  }))
  plot <- plot_ga(runs)
  save_figure(plot, "karlsson-2021-figure-5.png")
  millions <- c(7.5, 15, 30, 45)
  print(round(digits = 2, vapply(split(plot$data, plot$data$search), function(curve) {
    stats::setNames(curve$mean[findInterval(millions, curve$at)], millions)
  }, millions)))
}

# The three hours of each record in which the Poincare histogram changes most.
tracks <- function(records = c("12", "20", "205"), n_runs = 3) {
  for (record in records) {
    x <- read_rr(data_path("ltafdb", paste0(record, ".atr")))
    windows <- internal$track_windows(x, 1000, 108, 300)
    change <- stats::filter(internal$poincare_differences(x, windows, 1000), rep(1, 100))
    x <- x[abs(x$time - windows$time_start[which.max(change)]) < 5400, ]
    plain <- rep(c(FALSE, TRUE), n_runs)
    runs <- lapply(plain, function(plain) {
      av_track(x, 6, "ga", plain = plain, match_rate = FALSE, ordered = FALSE)
    })
    save_figure(plot_ga(runs), sprintf("karlsson-2022-figure-3-%s.png", record))
    difference <- internal$poincare_differences(x, runs[[1]]$windows, 1000)
    fast <- difference > stats::quantile(difference, 0.85)
    by_run <- vapply(runs, FUN.VALUE = numeric(3), function(run) {
      error <- run$trends$error
      c(fast = mean(error[fast]), other = mean(error[!fast]), work = mean(run$trends$generations))
    })
    cat("record", record, "\n")
    print(cbind(plain, t(round(by_run, 3)))[order(plain), ])
  }
}

run_studies(list(fits = fits, tracks = tracks))
