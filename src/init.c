/* Registers the routines of every r_<topic>.c. R calls them as C_<name>. */
#include "r_util.h"
#include "threads.h"

#include <R_ext/Visibility.h>

#define TOPIC(name) extern const R_CallMethodDef r_##name##_routines[];
#include "topics.h"
#undef TOPIC

enum { MAX_ROUTINES = 128 };

attribute_visible void R_init_avnode(DllInfo *dll) {
#define TOPIC(name) r_##name##_routines,
  const R_CallMethodDef *const topics[] = {
#include "topics.h"
  };
#undef TOPIC
  R_CallMethodDef routines[MAX_ROUTINES + 1] = {{NULL, NULL, 0}};
  size_t n = 0;
  for (size_t i = 0; i < sizeof topics / sizeof topics[0]; i++) {
    for (const R_CallMethodDef *routine = topics[i]; routine->name != NULL; routine++) {
      if (n == MAX_ROUTINES) {
        Rf_error("avnode: MAX_ROUTINES in init.c is too small.");
      }
      routines[n++] = *routine;
    }
  }
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  threads_init();
}
