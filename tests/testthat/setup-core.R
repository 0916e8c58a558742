# A progress bar is a message, so on a busy machine it would fail a test that expects silence.
withr::local_options(cli.progress_show_after = Inf, .local_envir = testthat::teardown_env())
