# From signal to fitted model, against the fit to the reference annotations at the same atrial rate.
source("inst/bench/common.R")

for (record in c(data_path("mitdb", "210"), data_path("cpsc2021", "data_84_1"))) {
  from_signal <- avnode:::fit_input(read_ecg(record), NULL)
  series <- list(signal = from_signal$x, annotations = read_rr(paste0(record, ".atr")))
  cat("\n", basename(record), "\n")
  for (source in names(series)) {
    fits <- sapply(1:3, function(seed) {
      set.seed(seed)
      fit <- av_fit(series[[source]], from_signal$afr, method = "ga")
      row <- as.data.frame(fit)
      c(valid = sum(fit$data$valid), unlist(row[-(1:12)]))
    })
    cat(source, "\n")
    print(round(t(fits), 2))
  }
}
