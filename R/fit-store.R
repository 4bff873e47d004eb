# Stores fits and tracks, and brings stored ones up to date.

# Nine tenths of a track are its `quantiles` and `draws`, whose last digits are Monte Carlo noise
# and do not compress. They are packed into about a byte each. All else is kept exactly.
write_track <- function(result, path) {
  for (field in packed_fields) {
    if (is.array(result[[field]])) {
      result[[field]] <- pack_array(result[[field]], nrow(result$trends))
    }
  }
  write_rds(result, path)
}

packed_fields <- c("quantiles", "draws")

# The second dimension of `x` has the quantities, and each of these runs window by window.
pack_array <- function(x, n_windows) {
  column <- if (is.matrix(x)) \(j) x[, j] else \(j) x[, j, ]
  columns <- lapply(seq_len(ncol(x)), \(j) pack_numbers(as.vector(column(j)), n_windows))
  structure(list(columns = columns, dim = dim(x), dimnames = dimnames(x)), class = "av_packed")
}

unpack_array <- function(packed) {
  n_rows <- packed$dim[1]
  columns <- lapply(packed$columns, \(column) matrix(unpack_numbers(column), n_rows))
  array(do.call(rbind, columns), packed$dim, packed$dimnames)
}

# Numbers are rounded to a step of at most this share of the mean distance between neighbours in a
# window. Most differences between neighbours are then few enough steps for one byte.
packing_step <- 1 / 24

# The byte that stands for a difference of 0. Byte 0 says that it is the next of the `large` ones.
packing_offset <- 128

pack_numbers <- function(x, n_windows) {
  # The step needs no more than a sample of the windows.
  n_each <- length(x) / n_windows
  starts <- n_each * seq(0, n_windows - 1, by = ceiling(n_windows / 50))
  distance <- mean(abs(diff(matrix(x[outer(seq_len(n_each), starts, `+`)], n_each))))
  # A value that the user gave has no spread, and stays as it is.
  if (!isTRUE(distance > 0) || anyNA(x)) {
    return(x)
  }
  step <- 2^floor(log2(packing_step * distance))
  steps <- floor(x / step + 0.5)
  differences <- steps - c(0, steps[seq_len(length(x) - 1)])
  rows <- which(abs(differences) >= packing_offset)
  large <- differences[rows]
  differences[rows] <- -packing_offset
  list(
    bytes = as.raw(differences + packing_offset), large = large, step = step,
    range = c(min(x), max(x))
  )
}

unpack_numbers <- function(packed) {
  if (!is.list(packed)) {
    return(packed)
  }
  differences <- as.double(packed$bytes) - packing_offset
  differences[packed$bytes == 0] <- packed$large
  # Rounding takes no value beyond the bounds.
  pmin(pmax(cumsum(differences) * packed$step, packed$range[1]), packed$range[2])
}

# Brings a stored fit or track to today's format. Every method calls this first.
upgrade_estimate <- function(x) {
  refuse_later_format(x)
  if (isTRUE(x$format_version == 1)) {
    # Format 1 had no trained posterior, and no refractory_node.
    x$estimator <- if (has_posterior(x)) "sampler" else "ga"
    x <- if (is_track(x)) upgrade_track_1(x) else upgrade_fit_1(x)
  }
  if (isTRUE(x$format_version <= 2) && is_track(x)) {
    # Format 2 had no model-free columns.
    x$trends <- cbind(x$trends, model_free_columns(x$data, x$windows))
  }
  x <- with_windows(x)
  # Format 2 graded poor fits, and format 3 those that could not be checked.
  if (isTRUE(x$format_version <= 3)) x <- judge_fit(x)
  for (field in packed_fields) {
    if (inherits(x[[field]], "av_packed")) x[[field]] <- unpack_array(x[[field]])
  }
  x$format_version <- format_version
  x
}

# Whether two stored results come from releases that estimate alike, as all do from format 3.
have_same_estimator <- function(first, second) {
  min(first$format_version, 3) == min(second$format_version, 3)
}

refuse_later_format <- function(x) {
  if (isTRUE(x$format_version > format_version)) {
    abort_avnode("format", c(
      "This result has format {x$format_version}, and this avnode reads up to {format_version}.",
      i = "Install a later version of avnode."
    ))
  }
}

upgrade_fit_1 <- function(fit) {
  if (has_posterior(fit)) fit$draws <- add_refractory_node(fit$draws)
  fit$pathways[["refractory_node"]] <- mean(
    fit$draws$refractory_node %||% max(fit$pathways[["refractory_sp"]], fit$cn_refractory)
  )
  fit
}

# The joint draws were not kept. The larger of two quantiles is right where one period is clearly
# the longer, and a little low where they are close.
upgrade_track_1 <- function(track) {
  track$trends <- add_refractory_node(track$trends)
  if (has_posterior(track)) {
    old <- track$quantiles
    columns <- c(colnames(old), "refractory_node")
    track$quantiles <- old[, c(colnames(old), "refractory_sp"), , drop = FALSE]
    colnames(track$quantiles) <- columns
    track$quantiles[, "refractory_node", ] <- pmax(
      old[, "refractory_sp", ], old[, "cn_refractory", ]
    )
    track$trends <- cbind(track$trends, window_limits(track$quantiles, "refractory_node"))
  }
  track
}
