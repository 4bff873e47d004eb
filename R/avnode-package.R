#' @details
#' avnode is a research tool. Its estimates are not clinically validated and must not guide the
#' care of a patient.
#'
#' Read a recording with [read_rr()], then fit a segment with [av_fit()] or follow a whole day with
#' [av_track()]. Intervals and model parameters are in ms, rates in Hz, and positions in a
#' recording in seconds. [set.seed()] decides every random result, and the trained posterior has
#' none.
#'
#' @section Options:
#' Neither the number of threads nor the choice among the vector paths changes a result.
#'
#' * `avnode.threads`: threads for the batch engine. The default is
#'   [parallelly::availableCores()], but no more than the environment variables `OMP_NUM_THREADS`
#'   and `OMP_THREAD_LIMIT` allow. A forked process always uses one. So does a build without
#'   OpenMP, as with Apple's compiler, and a message says so once.
#' * `avnode.path`: `"avx512"`, `"avx2"` or `"portable"` forces a vector path of the batch engine.
#'   The default is the widest that the processor has. `"exact"` runs every set on the engine of
#'   [av_simulate()] instead, which is slower and agrees in distribution only.
#' @useDynLib avnode, .registration = TRUE, .fixes = "C_"
#' @importFrom rlang .data %||% caller_arg caller_env
#' @importFrom stats coef predict simulate
#' @keywords internal
"_PACKAGE"

# Stored objects carry this number. Raise it only together with a migration.
format_version <- 4L

# Here because this file is read first, and the constants of others need them.
param_names <- c(
  "r_min_fp", "r_delta_fp", "r_tau_fp", "r_min_sp", "r_delta_sp", "r_tau_sp",
  "d_min_fp", "d_delta_fp", "d_tau_fp", "d_min_sp", "d_delta_sp", "d_tau_sp"
)
