# How well method = "posterior" predicts real recordings, and where its misfit comes from.
source("inst/bench/common.R")
fit <- function(x, afr, method = "posterior", ...) av_fit(x, afr, method, check_rhythm = FALSE, ...)

# Segments of 2,000 valid intervals from the records with sustained AF, at shares `at` of each.
real_segments <- function(at) {
  do.call(c, lapply(c(12, 17, 20, 49, 54, 68, 201, 205, 207, 208), function(record) {
    x <- internal$fittable_series(read_rr(data_path("ltafdb", paste0(record, ".atr"))), TRUE)
    valid <- which(x$valid)
    lapply(round(at * length(valid)), \(i) x[valid[i]:valid[i + 1999], ])
  }))
}

# Deals a segment's valid intervals into two halves, `block` at a time.
halves_of <- function(x, block) {
  half <- ((cumsum(x$valid) - 1) %/% block) %% 2
  lapply(0:1, \(h) rr_series(ifelse(x$valid & half == h, x$rr, NA), clock_hz = 128))
}

held_out <- function(block) {
  segments <- real_segments(c(0.2, 0.35, 0.5, 0.8, 0.9))
  rhythm <- function(x) internal$observed_rhythm(internal$valid_runs(x))[c("heart_rate", "lag1")]
  scores <- in_parallel(length(segments), function(i) {
    halves <- halves_of(segments[[i]], block)
    target <- internal$poincare_target(internal$valid_runs(halves[[2]]))
    score <- function(found) {
      x <- simulate(found, n_beats = 30000)
      c(
        error = internal$poincare_error(target, cbind(internal$poincare_counts(x$rr))),
        misfit = found$misfit,
        own = abs(rhythm(x) - rhythm(halves[[1]])), other = abs(rhythm(x) - rhythm(halves[[2]])),
        halves = abs(rhythm(halves[[1]]) - rhythm(halves[[2]]))
      )
    }
    cbind(
      posterior = score(fit(halves[[1]], NULL)), at_6_hz = score(fit(halves[[1]], 6)),
      ga = score(fit(halves[[1]], 6, "ga"))
    )
  })
  print(round(apply(scores, 1:2, stats::median), 3))
  cat("Segments:", length(segments), "\nWith a lower error than the GA's:\n")
  print(colSums(t(scores["error", , ]) < scores["error", "ga", ]))
  cat("Poor fits:", rowSums(scores["misfit", , ] > 2), "\n")
}

# Evaluates `code` with Pearson IV input in the Poisson input's place. Its standard deviation is
# `spread` of its mean.
with_pearson_input <- function(spread, code) {
  poisson <- internal$atrial_from_afr
  on.exit(utils::assignInNamespace("atrial_from_afr", poisson, "avnode"))
  input <- atrial_pearson(150, 20)
  utils::assignInNamespace("atrial_from_afr", ns = "avnode", function(afr) {
    utils::modifyList(input, list(mean = 1000 / unname(afr), sd = spread * 1000 / unname(afr)))
  })
  code
}

# Changes one suspect at a time. Blocks of 50 have twice the drift of a half, and as many intervals.
misfit <- function() {
  segments <- real_segments(c(0.3, 0.55, 0.75))
  results <- in_parallel(length(segments), function(i) {
    x <- halves_of(segments[[i]], 1000)[[1]]
    shortest <- internal$shortest_rr(internal$valid_runs(x))
    fits <- list(
      both_fixed = fit(x, 6, cn_refractory = shortest), coupling_free = fit(x, 6),
      both_free = fit(x, NULL), pearson = with_pearson_input(0.135, fit(x, NULL)),
      twice_the_span = fit(halves_of(segments[[i]], 50)[[1]], NULL)
    )
    vapply(fits, \(f) c(misfit = f$misfit, lag1 = unname(diff(f$rhythm[, "lag1"]))), c(0, 0))
  })
  print(round(apply(results, 1:2, stats::median), 3))
  cat("Segments of", length(segments), "whose misfit is below that with both free:\n")
  print(colSums(t(results["misfit", , ]) < results["misfit", "both_free", ]))
  print(round(results["misfit", , ], 1))
}

run_studies(list(halves = \() held_out(1000), blocks = \() held_out(100), misfit = misfit))
