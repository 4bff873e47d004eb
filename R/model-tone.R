#' Autonomic tone
#'
#' Scales every refractory period by A_R and every conduction delay by A_D, the coupling node's
#' included (Plappert et al. 2022). A model node takes the factors of the moment at which it is
#' reached.
#'
#' `av_tone_respiration()` sets both factors to `1 + amplitude / 2 * sin(2 * pi * frequency * t)`.
#'
#' The batch engine hands a simulation to the exact engine at each point of a trend, so trends with
#' points only seconds apart run several times slower.
#'
#' @param refractory,delay A_R and A_D, without unit, from 0.1 to 10. Each is a number, or a trend:
#'   a data frame of `time` (s from the start of the simulation, not decreasing) and `value`. A
#'   trend is level before its first point and after its last.
#' @param ... Must be empty.
#' @param steps `TRUE` to hold each value of a trend until its next point, or `FALSE` to join the
#'   points by straight lines.
#' @param amplitude Number without unit, from 0 to 1: the swing from trough to peak.
#' @param frequency Number in Hz, from 0 to 2: the breathing rate.
#' @param scale_coupling `TRUE` or `FALSE`: whether respiration also scales the coupling node.
#' @return An object of class `av_tone`.
#' @references
#' Plappert F, Wallman M, Abdollahpur M, Platonov PG, Ostenson S, Sandberg F (2022). An
#' atrioventricular node model incorporating autonomic tone. *Front Physiol* 13:976468.
#' \doi{10.3389/fphys.2022.976468}
#' @examples
#' av_tone(refractory = 1.1)
#' av_tone(data.frame(time = c(0, 300), value = c(1, 0.9)), steps = TRUE)
#' av_simulate(av_params(), atrial_poisson(8), 500, tone = av_tone_respiration(0.2, 0.25))
#' @export
av_tone <- function(refractory = 1, delay = 1, ..., steps = FALSE) {
  check_no_dots(...)
  check_flag(steps)
  refractory <- check_trend(refractory, 0.1, 10, steps = steps, size = 1)
  delay <- check_trend(delay, 0.1, 10, steps = steps, size = 1)
  new_tone(refractory, delay)
}

#' @rdname av_tone
#' @export
av_tone_respiration <- function(amplitude, frequency, scale_coupling = TRUE) {
  amplitude <- check_number(amplitude, 0, 1)
  frequency <- check_number(frequency, 0, 2, "Hz")
  check_flag(scale_coupling)
  new_tone(1, 1, amplitude, frequency, scale_coupling)
}

new_tone <- function(refractory, delay, amplitude = 0, frequency = 0, scale_coupling = TRUE) {
  structure(list(
    refractory = refractory, delay = delay, amplitude = amplitude, frequency = frequency,
    scale_coupling = scale_coupling
  ), class = "av_tone")
}

# Built once, as searches run thousands of batches.
neutral_tone <- new_tone(1, 1)

#' @export
print.av_tone <- function(x, ...) {
  cat("<Autonomic tone>", if (x$amplitude > 0) {
    sprintf("respiration of amplitude %g at %g Hz\n", x$amplitude, x$frequency)
  } else {
    sprintf("A_R %s, A_D %s\n", format_trend(x$refractory), format_trend(x$delay))
  })
  invisible(x)
}

check_tone <- function(tone) {
  check_class(tone, "av_tone", "`av_tone()`")
}

# Model inputs that may change over time.

# Numbers, or the knots that trend.h describes.
check_trend <- function(x, min, max, unit = NULL, steps = FALSE, size = NULL, arg = caller_arg(x)) {
  if (!is.data.frame(x)) {
    return(check_numbers(x, min, max, unit, size = size, arg = arg))
  }
  time <- check_numbers(x[["time"]], unit = "s", arg = paste0(arg, "$time"))
  values <- if (ncol(x) == 2) x[[which(names(x) != "time")]] else x[["value"]]
  values <- check_numbers(values, min, max, unit, arg = paste0(arg, "$value"))
  if (is.unsorted(time)) {
    abort_avnode("argument", "{.field time} of {.arg {arg}} must not decrease.")
  }
  if (all(values == values[1])) {
    return(values[1])
  }
  trend <- if (steps) as_steps(time, values) else list(time = time, value = values)
  list(time_ms = 1000 * trend$time, value = trend$value)
}

# A trend that holds each value until the next time.
as_steps <- function(time, value) {
  data.frame(time = rep(time, each = 2)[-1], value = utils::head(rep(value, each = 2), -1))
}
