/* Outcomes of core functions. r_util.c turns them into messages. */
#ifndef AV_STATUS_H
#define AV_STATUS_H

typedef enum {
  AV_OK = 0,
  AV_NO_MEMORY,
  AV_RUNAWAY,  /* echoes multiplied past the bound on work */
  AV_TRUNCATED /* the input ends inside a record */
} av_status;

#endif
