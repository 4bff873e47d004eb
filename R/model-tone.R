#' Autonomic tone
#'
#' Scales every refractory period and every conduction delay of the model, the coupling node's
#' included (Plappert et al. 2022).
#'
#' @param refractory,delay Numbers without unit, from 0.1 to 10: the factors A_R and A_D.
#' @param ... Must be empty.
#' @return An object of class `av_tone`.
#' @examples
#' av_simulate(av_params(), atrial_poisson(8), 500, tone = av_tone(refractory = 1.1))
#' @export
av_tone <- function(refractory = 1, delay = 1, ...) {
  check_no_dots(...)
  tone <- list(refractory = check_number(refractory, 0.1, 10), delay = check_number(delay, 0.1, 10))
  structure(tone, class = "av_tone")
}

# Built once, as searches run thousands of batches.
neutral_tone <- av_tone()

#' @export
print.av_tone <- function(x, ...) {
  cat(sprintf("<Autonomic tone> refractory periods x %g, delays x %g\n", x$refractory, x$delay))
  invisible(x)
}

check_tone <- function(tone, call = caller_env()) {
  check_class(tone, "av_tone", "`av_tone()`", call = call)
}
