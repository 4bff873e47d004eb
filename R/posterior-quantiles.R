# A track keeps each window's posterior as quantiles: an array of probability, column and window.

kept_probabilities <- c(0, 0.005, 0.01, 1:39 / 40, 0.99, 0.995, 1)

# The level of the intervals in tables, summaries and plots.
shown_level <- 0.9

interval_tails <- function(level = shown_level, call = caller_env()) {
  (1 + c(-1, 1) * check_number(level, 0.01, 0.99, call = call)) / 2
}

limit_names <- function(columns) {
  paste0(rep(columns, each = 2), c("_lower", "_upper"))
}

# A row a window and a column for each of `columns`, interpolated at one `probability`.
window_quantile <- function(quantiles, columns, probability) {
  below <- findInterval(probability, kept_probabilities, all.inside = TRUE)
  part <- (probability - kept_probabilities[below]) / diff(kept_probabilities[below + 0:1])
  values <- quantiles[below, columns, ]
  values <- values + part * (quantiles[below + 1, columns, ] - values)
  matrix(values, ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns))
}

window_limits <- function(quantiles, columns = colnames(quantiles), tails = interval_tails()) {
  limits <- lapply(tails, window_quantile, quantiles = quantiles, columns = columns)
  in_pairs <- do.call(cbind, limits)[, order(rep(seq_along(columns), 2)), drop = FALSE]
  stats::setNames(as.data.frame(in_pairs), limit_names(columns))
}

interval_widths <- function(quantiles, columns, tails = interval_tails()) {
  window_quantile(quantiles, columns, tails[2]) - window_quantile(quantiles, columns, tails[1])
}
