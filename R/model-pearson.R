#' The Pearson type IV distribution
#'
#' Density, distribution function, quantiles and random numbers, by the first four moments.
#'
#' @param x,q Numeric vector, in the unit of `mean`.
#' @param p Numeric vector of probabilities.
#' @param n Whole number, at most 100 million: how many to draw.
#' @param mean,sd Numbers in any one unit; `sd` is positive.
#' @param skewness,kurtosis Numbers without unit. The kurtosis is not the excess: a normal
#'   distribution has 3. Moments that belong to another Pearson type are an error.
#' @param lower_tail `TRUE` for the probability below a value, `FALSE` for that above it.
#' @return A numeric vector.
#' @examples
#' dpearson4(150, mean = 150, sd = 20, skewness = 1, kurtosis = 6)
#' qpearson4(ppearson4(200, 150, 20), 150, 20)
#' rpearson4(5, 150, 20)
#' @export
dpearson4 <- function(x, mean = 0, sd = 1, skewness = 1, kurtosis = 6) {
  x <- check_numbers(x)
  shape <- pearson4_shape(mean, sd, skewness, kurtosis)
  pearson4("density", x, shape)
}

#' @rdname dpearson4
#' @export
ppearson4 <- function(q, mean = 0, sd = 1, skewness = 1, kurtosis = 6, lower_tail = TRUE) {
  q <- check_numbers(q)
  shape <- pearson4_shape(mean, sd, skewness, kurtosis)
  pearson4("probability", q, shape, check_flag(lower_tail))
}

#' @rdname dpearson4
#' @export
qpearson4 <- function(p, mean = 0, sd = 1, skewness = 1, kurtosis = 6, lower_tail = TRUE) {
  p <- check_numbers(p, 0, 1)
  shape <- pearson4_shape(mean, sd, skewness, kurtosis)
  pearson4("quantile", p, shape, check_flag(lower_tail))
}

#' @rdname dpearson4
#' @export
rpearson4 <- function(n, mean = 0, sd = 1, skewness = 1, kurtosis = 6) {
  n <- check_number(n, 0, 1e8, whole = TRUE)
  shape <- pearson4_shape(mean, sd, skewness, kurtosis)
  pearson4("quantile", stats::runif(n), shape)
}

# The upper tail is the lower tail of the mirrored distribution, which keeps its precision.
pearson4 <- function(what, x, shape, lower_tail = TRUE) {
  side <- if (lower_tail) 1 else -1
  shape[c("nu", "location")] <- list(side * shape$nu, side * shape$location)
  which <- match(what, c("density", "probability", "quantile"))
  if (what == "quantile") {
    side * .Call(C_pearson, which, x, shape)
  } else {
    .Call(C_pearson, which, side * x, shape)
  }
}

# The parameters with these moments, by the method of moments.
pearson4_shape <- function(mean, sd, skewness, kurtosis) {
  mean <- check_number(mean)
  sd <- check_number(sd, 1e-9)
  b1 <- check_number(skewness)^2
  b2 <- check_number(kurtosis, 1)
  r <- 6 * (b2 - b1 - 1) / (2 * b2 - 3 * b1 - 6)
  root <- 16 * (r - 1) - b1 * (r - 2)^2
  if (!isTRUE(2 * b2 > 3 * b1 + 6 && r > 3 && root > 0)) {
    abort_avnode("argument", c(
      "No Pearson IV distribution has skewness {skewness} and kurtosis {kurtosis}.",
      i = "The kurtosis is not the excess. It must be over 3, and over 4.97 at skewness 1."
    ))
  }
  list(
    m = 1 + r / 2, nu = -r * (r - 2) * skewness / sqrt(root), scale = sd * sqrt(root) / 4,
    location = mean - (r - 2) * skewness * sd / 4
  )
}
