# Model inputs that may change over time.

# Numbers, or the knots that trend.h describes.
check_trend <- function(x, min, max, unit = NULL, steps = FALSE, size = NULL, arg = caller_arg(x),
                        call = caller_env()) {
  if (!is.data.frame(x)) {
    return(check_numbers(x, min, max, unit, size = size, arg = arg, call = call))
  }
  time <- check_numbers(x[["time"]], unit = "s", arg = paste0(arg, "$time"), call = call)
  values <- if (ncol(x) == 2) x[[which(names(x) != "time")]] else x[["value"]]
  values <- check_numbers(values, min, max, unit, arg = paste0(arg, "$value"), call = call)
  if (is.unsorted(time)) {
    abort_avnode("argument", "{.field time} of {.arg {arg}} must not decrease.", call = call)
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
