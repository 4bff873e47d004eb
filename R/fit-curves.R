# The refractory and delay curves of parameter sets.

# Karlsson 2021, equations 1 and 2, with the delay over a pathway's ten nodes.
model_curves <- function(params, rest = seq(0, 1000, by = 10)) {
  one_pathway <- function(suffix, pathway) {
    p <- function(name) params[[paste0(name, suffix)]]
    data.frame(
      rest = rest, pathway = pathway,
      panel = factor(rep(1:2, each = length(rest)), 1:2, trend_panels[1:2]),
      value = c(
        p("r_min") + p("r_delta") * (1 - exp(-rest / p("r_tau"))),
        pathway_nodes * (p("d_min") + p("d_delta") * exp(-rest / p("d_tau")))
      )
    )
  }
  do.call(rbind, Map(one_pathway, c("_fp", "_sp"), c("Fast pathway", "Slow pathway")))
}

# The median of the curves of a posterior's `draws`, with `lower` and `upper` limits at each rest.
curve_bands <- function(draws, tails = interval_tails(), rest = seq(0, 1000, by = 10)) {
  each <- lapply(draws[param_names], rep, each = length(rest))
  values <- model_curves(each, rep(rest, nrow(draws)))$value
  bands <- model_curves(draws[1, ], rest)
  by_draw <- array(values, c(length(rest), nrow(draws), nrow(bands) / length(rest)))
  limits <- matrix(apply(by_draw, c(1, 3), stats::quantile, c(0.5, tails)), ncol = 3, byrow = TRUE)
  bands[c("value", "lower", "upper")] <- limits
  bands
}

trend_panels <- c("Refractory period (ms)", "Total delay (ms)", "Share of beats (%)")
