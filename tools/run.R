# Tracks a recording, or a simulated day, and writes the trend table and plots.
library(avnode)

args <- commandArgs(trailingOnly = TRUE)
is_afr <- startsWith(args, "--afr=")
paths <- args[!is_afr]
if (length(paths) > 2 || any(startsWith(paths, "-"))) {
  stop("Usage: tools/run [FILE [OUT_DIR]] [--afr=HZ]", call. = FALSE)
}
afr <- if (any(is_afr)) as.numeric(sub("--afr=", "", args[is_afr]))
out_dir <- c(paths[-1], file.path("avnode-results", format(Sys.time(), "%Y%m%d-%H%M%S")))[1]
if (length(dir(out_dir)) > 0) stop("'", out_dir, "' is not empty.", call. = FALSE)

set.seed(1)
if (length(paths) == 0) message("No file given: analysing a simulated 24-hour recording.")
x <- if (length(paths) > 0) read_rr(paths[1]) else av_example_day()
dir.create(out_dir, recursive = TRUE, showWarnings = FALSE)
if (file.access(out_dir, 2) != 0) stop("Cannot write to '", out_dir, "'.", call. = FALSE)
track <- av_track(x, afr = afr)
print(summary(track))

utils::write.csv(as.data.frame(track), file.path(out_dir, "trends.csv"), row.names = FALSE)
saveRDS(track, file.path(out_dir, "track.rds"))
plots <- list(
  trends = plot(track), parameters = plot(track, "parameters"), fit = plot(track, "fit"),
  tachogram = plot(x)
)
for (name in names(plots)) {
  path <- file.path(out_dir, paste0(name, ".png"))
  ggplot2::ggsave(path, plots[[name]], width = 9, height = 7.5, dpi = 150)
}
message("Wrote the table and plots to ", out_dir)
