#include "annotations.h"

/* Codes that are no annotations: SKIP comes before one, and the others modify the one before. */
enum { SKIP = 59, NUM = 60, SUB = 61, CHN = 62, AUX = 63 };
enum { VALUE_BITS = 10, VALUE_MASK = (1 << VALUE_BITS) - 1 };

static bool has_bytes(av_annotation_reader *reader, size_t n) {
  if (reader->size - reader->position < n) {
    reader->status = AV_TRUNCATED;
  }
  return reader->status == AV_OK;
}

static uint32_t word_at(const av_annotation_reader *reader, size_t offset) {
  const uint8_t *at = reader->bytes + reader->position + offset;
  return at[0] | (uint32_t)at[1] << 8;
}

static int32_t signed_byte(uint32_t word) {
  return (int32_t)(word & 0x7f) - (int32_t)(word & 0x80);
}

static bool read_modifiers(av_annotation_reader *reader) {
  av_annotation *current = &reader->current;
  while (has_bytes(reader, 2) && word_at(reader, 0) >> VALUE_BITS > SKIP) {
    const uint32_t word = word_at(reader, 0);
    const uint32_t low_byte = word & 0xff;
    reader->position += 2;
    if (word >> VALUE_BITS == NUM) {
      current->number = signed_byte(word);
    } else if (word >> VALUE_BITS == SUB) {
      current->subtype = signed_byte(word);
    } else if (word >> VALUE_BITS == CHN) {
      current->channel = (int32_t)low_byte;
    } else if (has_bytes(reader, low_byte + low_byte % 2)) { /* AUX, padded to a whole word */
      current->note = reader->bytes + reader->position;
      current->note_length = (int32_t)low_byte;
      reader->position += low_byte + low_byte % 2;
    }
  }
  return reader->status == AV_OK;
}

bool av_annotation_next(av_annotation_reader *reader) {
  av_annotation *current = &reader->current;
  while (has_bytes(reader, 2) && word_at(reader, 0) >> VALUE_BITS == SKIP && has_bytes(reader, 6)) {
    const uint32_t skip = word_at(reader, 2) << 16 | word_at(reader, 4);
    current->sample += (int64_t)(skip & 0x7fffffff) - (int64_t)(skip & 0x80000000);
    reader->position += 6;
  }
  if (reader->status != AV_OK || word_at(reader, 0) == 0) {
    return false;
  }
  const uint32_t word = word_at(reader, 0);
  reader->position += 2;
  /* The channel and the number carry over from one annotation to the next. */
  *current = (av_annotation){.sample = current->sample + (word & VALUE_MASK),
                             .code = (int32_t)(word >> VALUE_BITS),
                             .channel = current->channel,
                             .number = current->number};
  return read_modifiers(reader);
}
