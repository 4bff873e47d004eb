#include "decode.h"

static double twos_complement(uint32_t value, int32_t bits) {
  const int64_t sign = (int64_t)1 << (bits - 1);
  return (double)(((int64_t)(value & (2 * sign - 1)) ^ sign) - sign);
}

static uint32_t little_endian(const uint8_t *bytes, int32_t size) {
  uint32_t value = 0;
  for (int32_t i = 0; i < size; i++) {
    value |= (uint32_t)bytes[i] << (8 * i);
  }
  return value;
}

static size_t bytes_needed(int32_t format, size_t n) {
  switch (format) {
  case 8:
  case 80:
    return n;
  case 24:
    return 3 * n;
  case 32:
    return 4 * n;
  case 212:
    return (3 * n + 1) / 2;
  case 310:
    return n / 3 * 4 + 2 * (n % 3);
  case 311:
    return (4 * n + 2) / 3;
  default:
    return 2 * n;
  }
}

static double sample(const uint8_t *bytes, int32_t format, size_t i) {
  switch (format) {
  case 8:
    return twos_complement(bytes[i], 8);
  case 80:
    return bytes[i] - 128.0;
  case 24:
    return twos_complement(little_endian(bytes + 3 * i, 3), 24);
  case 32:
    return twos_complement(little_endian(bytes + 4 * i, 4), 32);
  case 61:
    return twos_complement((uint32_t)bytes[2 * i] << 8 | bytes[2 * i + 1], 16);
  case 160:
    return little_endian(bytes + 2 * i, 2) - 32768.0;
  case 212: {
    const uint8_t *pair = bytes + i / 2 * 3;
    return twos_complement(i % 2 ? (pair[1] & 0xf0u) << 4 | pair[2] : little_endian(pair, 2), 12);
  }
  case 310: {
    const uint8_t *triple = bytes + i / 3 * 4;
    return twos_complement(i % 3 < 2 ? little_endian(triple + i % 3 * 2, 2) >> 1
                                     : (uint32_t)(triple[1] >> 3 | triple[3] >> 3 << 5),
                           10);
  }
  case 311:
    return twos_complement(little_endian(bytes + i / 3 * 4 + i % 3, 2) >> (i % 3 * 2), 10);
  default:
    return twos_complement(little_endian(bytes + 2 * i, 2), 16);
  }
}

av_status av_decode_samples(const uint8_t *bytes, size_t n_bytes, int32_t format, size_t n,
                            double *out) {
  if (bytes_needed(format, n) > n_bytes) {
    return AV_TRUNCATED;
  }
  for (size_t i = 0; i < n; i++) {
    out[i] = sample(bytes, format, i);
  }
  return AV_OK;
}
