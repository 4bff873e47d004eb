# How a mixed cosinor prints.

#' @export
as.data.frame.av_cosinor_mixed <- function(x, ...) {
  warn_unused_dots(...)
  x$fixed
}

#' @export
print.av_cosinor_mixed <- function(x, ...) {
  cat(sprintf(
    "<Mixed cosinor> %d patients; other treatments are differences from \"%s\"\n",
    nrow(x$phases), x$baseline
  ))
  print_fixed_effects(x$fixed)
  cat("\n")
  with_status <- function(status) x$fits[x$fits$status %in% status, ]
  singular <- with_status("singular")$parameter
  doubtful <- with_status(c("not converged", "failed"))
  problems <- sprintf("%s (%s).", doubtful$status, doubtful$message)
  affected <- vapply(split(doubtful$parameter, in_order(problems)), toString, "")
  print_sentences(c(
    if (length(x$adjusted_for) > 0) sprintf("Adjusted for %s.", toString(x$adjusted_for)),
    if (!identical(x$method, "population")) {
      "This is the method of Karlsson et al. (2022). It takes noise for circadian variation, so
      draw no conclusion from its p values."
    },
    cosinor_caveats(x$fixed),
    if (length(singular) > 0) {
      sprintf("Singular for %s: patients differ no more than chance explains in some respect, so a
        variance is estimated as zero. The effects can still be used.", toString(singular))
    },
    sprintf("%s: %s", affected, names(affected))
  ))
  invisible(x)
}

print_fixed_effects <- function(fixed) {
  amounts <- lapply(fixed[c("estimate", "lower", "upper")], function(x) {
    trimws(formatC(signif(x, 3), format = "fg"))
  })
  p_values <- lapply(fixed[intersect(c("p", "p_adjusted"), names(fixed))], function(p) {
    ifelse(!is.na(p) & p < 0.001, "<0.001", sprintf("%.3f", p))
  })
  columns <- c(fixed[c("term", "treatment")], amounts, p_values)
  verdict <- fixed[["verdict"]]
  if (!is.null(verdict)) columns$verdict <- replace(verdict, is.na(verdict), "")
  print_by_quantity(
    graded_label(fixed$parameter, fixed[["grade"]]), columns, names(c(amounts, p_values))
  )
}

# What this study says against a parameter follows its name. What holds in every study stands once.
cosinor_caveats <- function(fixed) {
  general <- intersect(caveat_sentences(fixed), quantity_caveat(fixed$parameter))
  own <- vapply(split(fixed, in_order(fixed$parameter)), function(rows) {
    paste(setdiff(caveat_sentences(rows), general), collapse = " ")
  }, "")
  c(sprintf("%s: %s", names(own), own)[nzchar(own)], general)
}
