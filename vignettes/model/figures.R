# The drawings of vignette("model").
library(ggplot2)

colours <- c(fast = "#D55E00", slow = "#0072B2")
coupling_node <- 21

# Nodes 1 to 10 are the slow pathway and 11 to 20 the fast one, each counted from the atria.
neighbours <- function(node) {
  place <- (node - 1) %% 10 + 1
  c(if (place > 1) node - 1, if (place < 10) node + 1 else c(30 - node, coupling_node))
}

draw_network <- function() {
  nodes <- data.frame(x = 1:10, y = rep(c(-1, 1), each = 10))
  nodes$pathway <- ifelse(nodes$y > 0, "fast", "slow")
  link <- function(x, y, xend, yend, ends) {
    head <- arrow(length = unit(4, "pt"), ends = ends, type = "closed")
    annotate("segment", x = x, y = y, xend = xend, yend = yend, arrow = head, colour = "grey35")
  }
  label <- function(x, y, text, ...) annotate("text", x, y, label = text, size = 3.6, ...)
  inner <- nodes[nodes$x < 10, ]
  ggplot(nodes, aes(.data$x, .data$y)) +
    link(inner$x + 0.27, inner$y, inner$x + 0.73, inner$y, "both") +
    link(10, -0.7, 10, 0.7, "both") +
    link(-0.1, c(-0.25, 0.25), 0.75, c(-0.85, 0.85), "last") +
    link(10.25, c(-0.85, 0.85), 11.2, c(-0.22, 0.22), "last") +
    link(11.85, 0, 12.6, 0, "last") +
    geom_point(aes(colour = .data$pathway), size = 6) +
    annotate("point", 11.5, 0, size = 8, colour = "grey15") +
    label(c(-0.6, 13.5, 11.9), c(0, 0, -0.95), c("Atria", "Ventricles", "Coupling\nnode")) +
    label(5.5, 1.6, "Fast pathway: conducts quickly, recovers slowly", colour = colours[["fast"]]) +
    label(
      5.5, -1.6, "Slow pathway: conducts slowly, recovers quickly", colour = colours[["slow"]]
    ) +
    scale_colour_manual(values = colours, guide = "none") +
    coord_cartesian(c(-0.7, 13.9), c(-1.8, 1.8)) +
    theme_void()
}

node_curves <- function(params, pathway, rest) {
  p <- function(name) params[[paste0(name, c(fast = "_fp", slow = "_sp")[[pathway]])]]
  list(
    refractory = p("r_min") + p("r_delta") * (1 - exp(-rest / p("r_tau"))),
    delay = p("d_min") + p("d_delta") * exp(-rest / p("d_tau"))
  )
}

draw_curves <- function(params) {
  panels <- c("Refractory period (ms)", "Delay through ten nodes (ms)")
  rest <- seq(0, 800, 10)
  curves <- do.call(rbind, lapply(names(colours), function(pathway) {
    node <- node_curves(params, pathway, rest)
    panel <- factor(rep(panels, each = length(rest)), panels)
    data.frame(pathway, rest, panel, value = c(node$refractory, 10 * node$delay))
  }))
  ggplot(curves, aes(.data$rest, .data$value, colour = .data$pathway)) +
    geom_line(linewidth = 0.9) +
    facet_wrap("panel") +
    expand_limits(y = 0) +
    scale_colour_manual(NULL, values = colours, labels = c("Fast pathway", "Slow pathway")) +
    labs(x = "Rest since the node recovered (ms)", y = NULL) +
    theme_bw() +
    theme(legend.position = "top", strip.background = element_blank())
}

# Every step that an impulse takes, which av_conduct() does not keep. The beats must be the same.
trace_impulses <- function(arrivals, params, cn_refractory = 250, cn_delay = 60) {
  queue <- expand.grid(node = c(1, 11), time = arrivals)
  queue <- cbind(queue, from = 0, sent = queue$time, impulse = match(queue$time, arrivals))
  queue$pathway <- ifelse(queue$node == 1, "slow", "fast")
  free <- numeric(coupling_node)
  steps <- NULL
  while (nrow(queue) > 0) {
    step <- queue[which.min(queue$time), ]
    queue <- queue[-which.min(queue$time), ]
    rest <- step$time - free[step$node]
    steps <- rbind(steps, cbind(step, passes = rest >= 0))
    if (rest < 0) next
    if (step$node == coupling_node) {
      free[coupling_node] <- step$time + cn_refractory
      next
    }
    node <- node_curves(params, if (step$node > 10) "fast" else "slow", rest)
    free[step$node] <- step$time + node$refractory
    queue <- rbind(queue, data.frame(
      node = neighbours(step$node), time = step$time + node$delay, from = step$node,
      sent = step$time, impulse = step$impulse, pathway = step$pathway
    ))
  }
  beats <- steps$time[steps$passes & steps$node == coupling_node] + cn_delay
  stopifnot(all.equal(beats, avnode::av_conduct(arrivals, params)$time_ms))
  list(steps = steps, beats = beats, arrivals = arrivals, cn_delay = cn_delay)
}

draw_ladder <- function(trace) {
  steps <- trace$steps
  depth <- function(node) ifelse(node == coupling_node, 11, (node - 1) %% 10 + 1)
  steps$side <- ifelse(
    ifelse(steps$node == coupling_node, steps$from, steps$node) > 10, "fast", "slow"
  )
  # Each node also answers its sender, which is refractory. That is left out of the drawing.
  passed <- steps[steps$passes & steps$from > 0, ]
  answer <- paste(steps$node, steps$from, steps$sent) %in% paste(
    passed$from, passed$node, passed$time
  )
  onward <- steps[!answer & steps$from > 0, ]
  onward <- onward[onward$passes | depth(onward$node) != depth(onward$from), ]
  blocked <- rbind(onward[!onward$passes, ], steps[steps$from == 0 & !steps$passes, ])
  at_entrance <- blocked$from == 0
  blocked$depth <- depth(blocked$node) - 0.45 * (at_entrance & blocked$side == "fast")
  ggplot(onward, aes(colour = .data$side)) +
    geom_hline(yintercept = c(1, 11, 12.5), colour = "grey80") +
    annotate("segment", trace$arrivals, -1, xend = trace$arrivals, yend = 1, colour = "grey25") +
    annotate("text", trace$arrivals, -1.6, label = seq_along(trace$arrivals), size = 3.6) +
    geom_segment(
      aes(.data$sent, depth(.data$from), xend = .data$time, yend = depth(.data$node)),
      linewidth = 0.8, lineend = "round"
    ) +
    geom_point(
      aes(.data$time, .data$depth), blocked, shape = 4, size = 2, stroke = 1.1, show.legend = FALSE
    ) +
    annotate("segment", trace$beats - trace$cn_delay, 11, xend = trace$beats, yend = 12.5) +
    annotate("segment", trace$beats, 12.5, xend = trace$beats, yend = 14.5, linewidth = 1.2) +
    scale_y_reverse(
      NULL,
      breaks = c(0, 6, 11.75, 13.5), labels = c("Atria", "Pathways", "Coupling node", "Ventricles")
    ) +
    scale_colour_manual(NULL, values = colours, labels = c("Fast pathway", "Slow pathway")) +
    labs(x = "Time (ms)") +
    theme_minimal() +
    theme(legend.position = "top", panel.grid = element_blank(), axis.ticks.x = element_line())
}
