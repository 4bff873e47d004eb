#include "r_interrupt.h"

#include <setjmp.h>

#include "r_util.h"

static SEXP look_for_interrupt(void *unused) {
  (void)unused;
  R_CheckUserInterrupt();
  return R_NilValue;
}

static void come_back(void *place, Rboolean is_jumping) {
  if (is_jumping) {
    longjmp(*(jmp_buf *)place, 1);
  }
}

bool r_hold_interrupt(void *token) {
  jmp_buf place;
  if (setjmp(place) != 0) {
    return true;
  }
  R_UnwindProtect(look_for_interrupt, NULL, come_back, &place, token);
  return false;
}
