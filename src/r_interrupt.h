/* Interrupts inside a parallel region, which R must not jump out of. */
#ifndef AV_R_INTERRUPT_H
#define AV_R_INTERRUPT_H

#include <stdbool.h>

/* Looks for an interrupt, on R's own thread. If there is one, R's jump is held in `token`, from
 * R_MakeUnwindCont(). The caller cleans up and then resumes it with R_ContinueUnwind(). */
bool r_hold_interrupt(void *token);

#endif
