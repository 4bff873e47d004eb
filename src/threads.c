#include "threads.h"

#include <unistd.h>
#ifdef _OPENMP
#include <omp.h>
#endif

static int64_t loading_process;

void threads_init(void) {
  loading_process = getpid();
}

int32_t threads_allowed(double wanted) {
#ifdef _OPENMP
  const int32_t limit = omp_get_thread_limit();
#else
  const int32_t limit = 1;
#endif
  if (getpid() != loading_process) {
    return 1;
  }
  return wanted < limit ? (int32_t)wanted : limit;
}
