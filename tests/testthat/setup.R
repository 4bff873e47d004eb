withr::local_options(
  avnode.threads = 2, cli.progress_show_after = Inf,
  .local_envir = teardown_env()
)
