#include "png.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Colours count as one if they agree in the top bits of each channel. */
enum { BITS = 6, DROPPED = 8 - BITS, N_CELLS = 1 << 3 * BITS };

typedef struct {
  int32_t cell;
  float weight;
  int32_t distance; /* squared, to the nearest colour in the palette */
  uint8_t rgb[3], nearest;
} colour;

static int32_t cell_of(const uint8_t *pixel) {
  return (pixel[0] >> DROPPED) << 2 * BITS | (pixel[1] >> DROPPED) << BITS | pixel[2] >> DROPPED;
}

/* Black and white stay exact. */
static colour colour_of(int32_t cell, int32_t count) {
  colour found = {.cell = cell, .weight = sqrtf((float)count), .distance = 3 * 255 * 255 + 1};
  for (int32_t c = 0; c < 3; c++) {
    const int32_t top = cell >> (2 - c) * BITS & ((1 << BITS) - 1);
    found.rgb[c] = (uint8_t)(top << DROPPED | top >> (BITS - DROPPED));
  }
  return found;
}

/* Most pixels are like the one before them, so they are taken in runs. */
static int32_t run_length(const uint8_t *pixel, int32_t n_left) {
  enum { STRIDE = 8 };
  int32_t n = 1;
  const uint8_t *next = pixel + 3;
  while (n + STRIDE <= n_left && memcmp(next, next - 3, (size_t)3 * STRIDE) == 0) {
    n += STRIDE;
    next += (ptrdiff_t)3 * STRIDE;
  }
  return n;
}

/* Each entry is the colour that the earlier ones serve worst. Its weight grows only slowly with its
 * pixels, so that a rare mark gets its colour as well as a wide band. */
static void choose_palette(colour *colours, int32_t n, uint8_t palette[AV_PALETTE_SIZE][3]) {
  int32_t worst = 0;
  for (int32_t entry = 0; entry < AV_PALETTE_SIZE; entry++) {
    memcpy(palette[entry], colours[worst].rgb, 3);
    float largest = 0;
    for (int32_t i = 0; i < n; i++) {
      colour *one = &colours[i];
      const int32_t red = one->rgb[0] - palette[entry][0], green = one->rgb[1] - palette[entry][1],
                    blue = one->rgb[2] - palette[entry][2];
      const int32_t distance = red * red + green * green + blue * blue;
      if (distance < one->distance) {
        one->distance = distance;
        one->nearest = (uint8_t)entry;
      }
      if (one->weight * (float)one->distance > largest) {
        largest = one->weight * (float)one->distance;
        worst = i;
      }
    }
  }
}

/* Turns the count of pixels in each of the `cells` into its place in the palette. */
static av_status assign_cells(int32_t *cells, uint8_t palette[AV_PALETTE_SIZE][3]) {
  colour *colours = calloc(N_CELLS, sizeof *colours);
  if (colours == NULL) {
    return AV_NO_MEMORY;
  }
  int32_t n = 0;
  for (int32_t cell = 0; cell < N_CELLS; cell++) {
    if (cells[cell] > 0) {
      colours[n++] = colour_of(cell, cells[cell]);
    }
  }
  choose_palette(colours, n, palette);
  for (int32_t i = 0; i < n; i++) {
    cells[colours[i].cell] = colours[i].nearest;
  }
  free(colours);
  return AV_OK;
}

av_status av_png_rows(const av_picture *picture, uint8_t palette[AV_PALETTE_SIZE][3],
                      uint8_t *rows) {
  int32_t *cells = calloc(N_CELLS, sizeof *cells);
  if (cells == NULL) {
    return AV_NO_MEMORY;
  }
  const int32_t n_pixels = picture->width * picture->height;
  for (int32_t i = 0, n; i < n_pixels; i += n) {
    const uint8_t *pixel = picture->pixels + (ptrdiff_t)3 * i;
    n = run_length(pixel, n_pixels - i);
    cells[cell_of(pixel)] += n;
  }
  const av_status status = assign_cells(cells, palette);
  const uint8_t *pixel = picture->pixels;
  for (int32_t y = 0; status == AV_OK && y < picture->height; y++) {
    *rows++ = 0;
    for (int32_t x = 0, n; x < picture->width; x += n) {
      n = run_length(pixel, picture->width - x);
      memset(rows, cells[cell_of(pixel)], (size_t)n);
      rows += n;
      pixel += (ptrdiff_t)3 * n;
    }
  }
  free(cells);
  return status;
}

uint32_t av_png_checksum(const uint8_t *bytes, size_t n) {
  const uint32_t polynomial = 0xedb88320U;
  uint32_t remainder = UINT32_MAX;
  for (size_t i = 0; i < n; i++) {
    remainder ^= bytes[i];
    for (int32_t bit = 0; bit < 8; bit++) {
      remainder = remainder >> 1 ^ (remainder & 1) * polynomial;
    }
  }
  return ~remainder;
}

uint32_t av_zlib_checksum(const uint8_t *bytes, size_t n) {
  enum { PRIME = 65521, BLOCK = 1 << 20 }; /* the sums of a block fit into 64 bits */
  uint64_t sum = 1, sum_of_sums = 0;
  for (size_t first = 0; first < n; first += BLOCK) {
    const size_t end = n - first > BLOCK ? first + BLOCK : n;
    for (size_t i = first; i < end; i++) {
      sum += bytes[i];
      sum_of_sums += sum;
    }
    sum %= PRIME;
    sum_of_sums %= PRIME;
  }
  return (uint32_t)(sum_of_sums << 16 | sum);
}
