# The settings of a stored result whose file is unknown or gone, so that it can be analysed again.

# The arguments of av_analyse() that repeat a result from its RR intervals, without its file.
stored_settings <- function(result) {
  defaults <- formals(if (inherits(result, "av_track")) av_track else av_fit)
  given <- result[["source"]][["arguments"]]
  if (is.null(given)) {
    space <- result$settings$space
    given <- c(result$settings, list(method = result$method, ordered = space$ordered))
    given$bounds <- narrowed_bounds(space)
    # A series from which no AF was picked out, or which keeps other heart rhythms, was unchecked.
    data <- result$data
    keeps_other_rhythms <- any(data$valid & data[["af"]] %in% FALSE)
    if (attr(data, "rhythm") == "unknown" || keeps_other_rhythms) given$check_rhythm <- FALSE
  }
  given <- Filter(Negate(is.null), given[intersect(names(given), names(defaults))])
  is_default <- function(name) identical(given[[name]], eval(defaults[[name]])[1])
  given <- given[!vapply(names(given), is_default, NA)]
  given$afr <- stored_afr(result)
  given
}

# Those that differ from the bounds that av_fit() documents.
narrowed_bounds <- function(space) {
  lower <- c(150, 0, 40, 150, 0, 40, 0, 0, 40, 0, 0, 40)
  upper <- c(650, 700, 300, 650, 700, 300, 30, 75, 300, 30, 75, 300)
  changed <- space$lower != lower | space$upper != upper
  if (any(changed)) Map(c, space$lower[changed], space$upper[changed])
}

stored_afr <- function(result) {
  table <- as.data.frame(result)
  if (!result$afr_source %in% c("given", "trend")) {
    return(NULL)
  }
  if (length(unique(table$afr)) == 1) {
    return(table$afr[1])
  }
  data.frame(time = round((table$time_start + table$time_end) / 2), afr = round(table$afr, 3))
}
