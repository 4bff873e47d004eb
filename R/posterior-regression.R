# From a bank of simulations to draws from the posterior, by regression adjustment (Beaumont et al.
# 2002): each simulated set moves to where it would lie if its features had been the recording's.

regression_plan <- list(
  ridge = 0.05, # of a feature's noise; keeps those that hardly vary from moving the sets far
  n_trends = 14, # the combinations of features whose products join the regression
  product_ridge = 0.01, max_trend = 4, # for those combinations, in standard deviations
  widening = 1.05, # the bank was drawn towards the data, which therefore count a little twice
  min_ordered_share = 0.1, # of draws; fewer would be too few to describe a posterior
  # Of a value's variance in the bank. It keeps one that is fitted exactly from ruling the distance.
  min_residual_variance = 0.02
)

# Limits for each column of a bank's values.
value_limits <- function(prior) {
  upper <- function(name) prior$upper[paste0(name, c("_fp", "_sp"))]
  longest <- function(least, rise) upper(least) + upper(rise)
  list(
    lower = c(prior$lower, numeric(5)),
    upper = c(
      prior$upper, longest("r_min", "r_delta"), pathway_nodes * longest("d_min", "d_delta"), 1
    )
  )
}

# Values as angles, which any shift leaves within `limits`. Angles have a column a set.
to_angles <- function(values, limits) {
  unit <- (t(values) - limits$lower) / pmax(limits$upper - limits$lower, 1e-9)
  asin(sqrt(pmin(pmax(unit, 0), 1)))
}

from_angles <- function(angles, limits) {
  t(limits$lower + (limits$upper - limits$lower) * sin(angles)^2)
}

# Leaves out the draws that the adjustment moved across the two-pathway rule, unless few would stay.
# Without the rule, their pathways are named anew.
within_rule <- function(draws, prior) {
  if (!prior$ordered) {
    return(name_pathways(draws, prior$space))
  }
  kept <- is_ordered(draws[, param_names])
  if (mean(kept) < regression_plan$min_ordered_share) draws else draws[kept, ]
}

# Ridge regression of each row of `y` on the rows of `x`. Returns the function that predicts.
ridge_regression <- function(x, y, ridge) {
  centre <- rowMeans(x)
  x <- x - centre
  slopes <- t(solve(tcrossprod(x) + diag(ridge * ncol(x), nrow(x)), tcrossprod(x, y)))
  intercept <- rowMeans(y) - drop(slopes %*% centre)
  rm(x, y)
  function(x) slopes %*% x + intercept
}

# The sets that fit lie along curves, which a regression on the features alone cannot follow. This
# returns the function that adds the products of the combinations that tell most about `y`.
product_terms <- function(features, y, ridge) {
  linear <- ridge_regression(features, y, ridge)
  centre <- rowMeans(y)
  covariance <- function(x) tcrossprod(x) / ncol(x)
  whiten <- solve(t(chol(covariance(y - centre) + diag(1e-5, nrow(y)))))
  found <- eigen(whiten %*% covariance(linear(features) - centre) %*% t(whiten), symmetric = TRUE)
  kept <- seq_len(regression_plan$n_trends)
  to_trends <- crossprod(found$vectors[, kept], whiten) / sqrt(pmax(found$values[kept], 1e-4))
  pairs <- which(outer(kept, kept, "<="), arr.ind = TRUE)
  function(features) {
    trends <- to_trends %*% (linear(features) - centre)
    trends <- pmin(pmax(trends, -regression_plan$max_trend), regression_plan$max_trend)
    rbind(features, trends[pairs[, 1], , drop = FALSE] * trends[pairs[, 2], , drop = FALSE])
  }
}

# Returns a function of one recording's features and a number `n`. That gives the `n` simulations of
# `bank` that lie `nearest` to the recording, in that order, and the `draws` from them.
# A recording with fewer beats than the simulations needs a `widening` of its posterior.
learn_posterior <- function(bank, prior, n_beats) {
  limits <- value_limits(prior)
  angles <- to_angles(bank$values, limits)
  ridge <- rep(regression_plan$ridge / n_beats, nrow(bank$features))
  with_products <- product_terms(bank$features, angles, ridge)
  terms <- with_products(bank$features)
  ridge <- c(ridge, rep(regression_plan$product_ridge, nrow(terms) - length(ridge)))
  predict <- ridge_regression(terms, angles, ridge)
  fitted <- predict(terms)
  # Fitted residuals are too small, and the slopes are themselves uncertain.
  overfit <- sqrt((ncol(terms) + nrow(terms)) / (ncol(terms) - nrow(terms)))
  residuals <- (angles - fitted) * overfit * regression_plan$widening
  least_variance <- regression_plan$min_residual_variance * rowMeans((angles - rowMeans(angles))^2)
  scale <- sqrt(rowMeans(residuals^2) + least_variance) + 1e-6
  fitted <- fitted / scale
  values <- bank$values
  rm(bank, terms, angles) # a track keeps many of these functions
  function(features, n, widening = 1) {
    estimate <- drop(predict(with_products(cbind(features))))
    rows <- nearest_rows(squared_distances(fitted, estimate / scale), n)
    draws <- from_angles(widening * residuals[, rows] + estimate, limits)
    list(nearest = values[rows, ], draws = within_rule(draws, prior))
  }
}
