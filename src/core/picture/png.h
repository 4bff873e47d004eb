/* The parts of a PNG file with a palette that R cannot make quickly. */
#ifndef AV_PNG_H
#define AV_PNG_H

#include <stddef.h>
#include <stdint.h>

#include "../status.h"

enum { AV_PALETTE_SIZE = 256 };

typedef struct {
  const uint8_t *pixels; /* red, green and blue of each, row by row */
  int32_t width, height;
} av_picture;

/* Chooses a palette, and writes each row as PNG has it: a zero for "no filter", and then its
 * pixels' places in the palette. `rows` has room for (width + 1) x height bytes. */
av_status av_png_rows(const av_picture *picture, uint8_t palette[AV_PALETTE_SIZE][3],
                      uint8_t *rows);

/* The checksum that ends a chunk (ISO 3309). */
uint32_t av_png_checksum(const uint8_t *bytes, size_t n);

/* The checksum that ends compressed data (RFC 1950). */
uint32_t av_zlib_checksum(const uint8_t *bytes, size_t n);

#endif
