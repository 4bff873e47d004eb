withr::local_options(
  avnode.threads = 2, cli.progress_show_after = Inf,
  parallelly.slurm_expand_nodelist.manual = TRUE, # future::plan() counts the cores too
  .local_envir = teardown_env()
)

# A build without OpenMP says so once, which would disturb whichever test came first.
suppressMessages(engine_threads())
