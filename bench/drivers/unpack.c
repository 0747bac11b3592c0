/* Times libdeflate on zlib streams, or a plain loop on deltas, and prints milliseconds and a sum of the output.
 * usage: unpack <inflate or deltas> <file of records>
 * A record is three lengths of 32 bits, for the input, the base and the result, and then the input and the base. */
#include <libdeflate.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The deltas come from a pack that git has read, so nothing is checked. */
static void apply_delta(const uint8_t *at, const uint8_t *end, const uint8_t *base, uint8_t *to) {
  for (int sizes = 0; sizes < 2; sizes += *at++ < 128) continue;
  while (at < end) {
    unsigned command = *at++;
    if (command < 128) {
      memcpy(to, at, command);
      to += command;
      at += command;
      continue;
    }
    uint64_t fields = 0;
    for (int bit = 0; bit < 7; bit++)
      if (command >> bit & 1) fields |= (uint64_t)*at++ << bit * 8;
    size_t length = fields >> 32 ? fields >> 32 : 0x10000;
    memcpy(to, base + (uint32_t)fields, length);
    to += length;
  }
}

int main(int count, char **arguments) {
  FILE *file = count == 3 ? fopen(arguments[2], "rb") : NULL;
  if (!file || fseek(file, 0, SEEK_END)) return 1;
  size_t size = ftell(file);
  uint8_t *records = malloc(size), *result = malloc(1 << 24);
  rewind(file);
  if (fread(records, 1, size, file) != size) return 1;
  struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
  int inflates = strcmp(arguments[1], "inflate") == 0;
  struct timespec start, end;
  uint64_t sum;
  /* The first round warms the memory, and the second is timed. */
  for (int round = 0; round < 2; round++) {
    sum = 0;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (uint8_t *at = records; at < records + size;) {
      uint32_t lengths[3];
      memcpy(lengths, at, sizeof lengths);
      at += sizeof lengths;
      if (!inflates) apply_delta(at, at + lengths[0], at + lengths[0], result);
      else if (libdeflate_zlib_decompress(inflater, at, lengths[0], result, lengths[2], NULL)) return 1;
      sum += result[lengths[2] - 1];
      at += lengths[0] + lengths[1];
    }
    clock_gettime(CLOCK_MONOTONIC, &end);
  }
  printf("%f %llu\n", (end.tv_sec - start.tv_sec) * 1e3 + (end.tv_nsec - start.tv_nsec) / 1e6, (unsigned long long)sum);
}
