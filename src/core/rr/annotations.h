/* Decodes WFDB annotation files in MIT format. Each 16-bit little-endian word holds a 6-bit code
 * and a 10-bit value, which for an annotation is the number of samples since the one before. */
#ifndef AV_ANNOTATIONS_H
#define AV_ANNOTATIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "../status.h"

typedef struct {
  int64_t sample;
  int32_t code, subtype, channel, number;
  const uint8_t *note; /* points into the file, and is not terminated */
  int32_t note_length;
} av_annotation;

/* Start with `bytes` and `size` set, and the rest zero. */
typedef struct {
  const uint8_t *bytes;
  size_t size, position;
  av_annotation current;
  av_status status;
} av_annotation_reader;

/* Moves `current` on. False at the end, where `status` tells a clean end from a truncated file. */
bool av_annotation_next(av_annotation_reader *reader);

#endif
