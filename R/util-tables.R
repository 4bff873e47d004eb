# The tables that say what a result's columns and settings are.

# The units of a table of estimates.
column_units <- function(columns) {
  patterns <- c(
    ms = "^([rd]_(min|delta|tau)|refractory|delay|cn_refractory)", s = "^time_", Hz = "^afr",
    "h of the day" = "^hour", bpm = "^heart_rate", "share, 0 to 1" = "_share"
  )
  unit <- rep("none", length(columns))
  for (name in names(patterns)) unit[grepl(patterns[[name]], columns)] <- name
  data.frame(column = as.character(columns), unit = unit)
}

settings_table <- function(settings) {
  describe <- function(x) {
    if (is.data.frame(x)) {
      return("a table")
    }
    if (is.atomic(x) && length(x) == 1) format(x, scientific = FALSE) else deparse1(x)
  }
  data.frame(setting = names(settings), value = vapply(settings, describe, ""), row.names = NULL)
}
