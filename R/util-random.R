# Seeds and designs. C never touches R's generator: it gets a seed drawn from it.

# 64 bits, as two doubles.
draw_seed <- function() {
  floor(stats::runif(2) * 2^32)
}

# `n` points within `lower` and `upper`, one in each n-th of every range.
latin_hypercube <- function(n, lower, upper) {
  unit <- .Call(C_latin_hypercube, n, length(lower), draw_seed())
  points <- unit * rep(upper - lower, each = n) + rep(lower, each = n)
  colnames(points) <- names(lower)
  points
}

# Evaluates `code` under `seed` and then restores the generator, as simulate() methods promise.
with_optional_seed <- function(seed, code) {
  if (is.null(seed)) {
    return(code)
  }
  limit <- .Machine$integer.max
  withr::with_seed(check_number(seed, -limit, limit, whole = TRUE), code)
}

# A seed to record with a result: the one given, or one from the current stream.
check_seed <- function(seed) {
  limit <- .Machine$integer.max - 1
  check_number(seed %||% sample.int(limit, 1), 0, limit, whole = TRUE, arg = "seed")
}

# The generator is named too, as parallel workers may have another.
with_fixed_seed <- function(seed, code) {
  withr::with_seed(seed, code, "Mersenne-Twister", "Inversion", "Rejection")
}
