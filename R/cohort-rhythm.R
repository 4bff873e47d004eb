# The 24-hour rhythm of one recording.

track_rhythm <- function(result) {
  table <- as.data.frame(result)
  if (!inherits(result, "av_track") || anyNA(table$hour) || nrow(table) < 4 ||
    length(duration_flags(result$data)) > 0) {
    return(NULL)
  }
  columns <- c(pathway_columns, "slow_share", "heart_rate")
  fits <- lapply(table[columns], function(value) {
    as.data.frame(unclass(cosinor_fit(value, table$hour))[c("mesor", "amplitude", "peak_hour")])
  })
  data.frame(column_units(columns), do.call(rbind, fits), row.names = NULL)
}
