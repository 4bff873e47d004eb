# Inference that rests on the spread between patients, whatever the model assumes of the variances:
# the bias-reduced sandwich estimator and its degrees of freedom (Bell and McCaffrey 2002). For
# complete pairs it is the paired t test, and for two separate groups it has Welch's standard error.

# Generalised least squares under the working `covariance`, which is zero between clusters.
# `scores` has a row a cluster, and its cross-product is the covariance of the `coefficients`.
# `bread` is the sandwich's outer factor, and `influence` is each row's weight in them. A product
# with `sums` adds up the rows of each cluster.
robust_fit <- function(x, y, covariance, cluster) {
  cluster <- as.integer(as.factor(cluster))
  sums <- outer(sort(unique(cluster)), cluster, `==`) + 0
  members <- split(seq_along(y), cluster)
  for (rows in members) {
    root <- chol(covariance[rows, rows, drop = FALSE])
    x[rows, ] <- backsolve(root, x[rows, , drop = FALSE], transpose = TRUE)
    y[rows] <- backsolve(root, y[rows], transpose = TRUE)
  }
  bread <- chol2inv(qr.R(qr(x, tol = 0)))
  coefficients <- drop(bread %*% crossprod(x, y))
  influence <- x %*% bread
  for (rows in members) {
    own <- influence[rows, , drop = FALSE]
    leverage <- tcrossprod(own, x[rows, , drop = FALSE])
    influence[rows, ] <- inverse_root(diag(length(rows)) - leverage) %*% own
  }
  list(
    coefficients = coefficients, scores = sums %*% (influence * drop(y - x %*% coefficients)),
    influence = influence, x = x, bread = bread, sums = sums
  )
}

# Of a symmetric matrix with eigenvalues from 0 to 1. Directions without information are dropped.
inverse_root <- function(x) {
  parts <- eigen(x, symmetric = TRUE)
  scale <- ifelse(parts$values > 1e-8, 1 / sqrt(abs(parts$values)), 0)
  parts$vectors %*% (scale * t(parts$vectors))
}

# The `estimate` of sum(contrast * coefficients), with its `se` and `df`. `seen` is the share of
# its variance that residuals can show: less than 1 where one cluster alone fixes a coefficient.
robust_contrast <- function(fit, contrast) {
  influence <- drop(fit$influence %*% contrast)
  fitted <- fit$sums %*% (fit$x * influence)
  spread <- diag(drop(fit$sums %*% influence^2), nrow(fitted)) -
    fitted %*% tcrossprod(fit$bread, fitted)
  estimate <- sum(contrast * fit$coefficients)
  # Data without noise would otherwise test one rounding error against another.
  if (abs(estimate) < 1e-12 * max(abs(contrast)) * max(abs(fit$coefficients))) estimate <- 0
  c(
    estimate = estimate, se = sqrt(sum((fit$scores %*% contrast)^2)),
    df = sum(diag(spread))^2 / sum(spread^2),
    seen = sum(diag(spread)) / sum(contrast * fit$bread %*% contrast)
  )
}

# Hotelling's test that the two contrasts in the columns of `contrasts` are both zero.
robust_joint_p <- function(fit, contrasts) {
  df <- robust_contrast(fit, contrasts[, 1])[["df"]]
  estimate <- crossprod(contrasts, fit$coefficients)
  covariance <- crossprod(fit$scores %*% contrasts)
  # Two patients give df = 1, give or take rounding, which leaves none for the F distribution.
  has_enough_patients <- df > 1.01
  if (!isTRUE(has_enough_patients && sum(diag(covariance)) > 0)) {
    return(1)
  }
  # Patients who share one phase exactly leave no spread across it.
  covariance <- covariance + diag(1e-10 * sum(diag(covariance)), 2)
  distance <- sum(estimate * solve(covariance, estimate))
  stats::pf(distance * (df - 1) / (2 * df), 2, df - 1, lower.tail = FALSE)
}

# `found` has an `estimate`, `se` and `df`.
t_interval <- function(found, level) {
  estimate <- found[["estimate"]]
  half <- stats::qt((1 + level) / 2, found[["df"]]) * found[["se"]]
  statistic <- if (isTRUE(estimate == 0)) 0 else abs(estimate) / found[["se"]]
  c(
    estimate = estimate, lower = estimate - half, upper = estimate + half,
    p = 2 * stats::pt(-statistic, found[["df"]])
  )
}
