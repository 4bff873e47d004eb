# The settings that both estimators share.

# The arguments that av_fit() and av_track() share.
fit_settings <- function(cn_refractory, bounds, ordered, weight, match_rate, effort = 1,
                         plain = FALSE, pull = TRUE, call = caller_env()) {
  list(
    cn_refractory = if (!is.null(cn_refractory)) check_cn_refractory(cn_refractory, 1, call),
    space = search_space(bounds, ordered, call),
    weight = check_choice(weight, c("observed", "simulated"), call = call),
    match_rate = check_flag(match_rate, call = call),
    effort = check_number(effort, 0.1, 10, call = call),
    plain = check_flag(plain, call = call), pull = check_flag(pull, call = call)
  )
}

# The settings that a method has no use for, with their defaults.
ignored_settings <- list(
  posterior = list(plain = FALSE, pull = TRUE), ga = list(effort = 1, smooth = 3600)
)

warn_ignored_settings <- function(settings, method) {
  defaults <- ignored_settings[[method]]
  changed <- vapply(names(defaults), \(name) isTRUE(settings[[name]] != defaults[[name]]), TRUE)
  warn_unused(names(defaults)[changed], sprintf('`method = "%s"`', method))
}

check_coupling_node <- function(cn_refractory, x, call = caller_env()) {
  typical <- stats::median(x$rr[x$valid])
  if (isTRUE(cn_refractory > typical)) {
    abort_avnode("argument", "{.arg cn_refractory} is {cn_refractory} ms. The model makes no shorter
      RR interval, but half of those in {.arg x} are under {round(typical)} ms.", call = call)
  }
}
