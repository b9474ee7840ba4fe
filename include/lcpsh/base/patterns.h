/* Rows of 0, 1 and X, all of one width: patterns, cubes or responses. The procedure says what each
 * column means. */
#ifndef LCPSH_PATTERNS_H
#define LCPSH_PATTERNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Logic values, stored a byte each in an unpacked row. */
enum { LOGIC_0 = 0, LOGIC_1 = 1, LOGIC_X = 2 };

static inline uint8_t logic_invert_if(uint8_t value, bool invert) {
  return value == LOGIC_X ? value : (uint8_t)(value ^ invert);
}

typedef struct {
  int width;
  int words; /* in each of a row's two planes */
  int count;
  int capacity;
  uint64_t *planes; /* for each row, the bits that are 0 and then the bits that are 1 */
} Patterns;

/* The bit set of the columns in which `row` has `value`, LOGIC_0 or LOGIC_1. */
static inline uint64_t *patterns_plane(const Patterns *set, int row, int value) {
  return set->planes + ((ptrdiff_t)row * 2 + value) * set->words;
}

Patterns *patterns_create(void *owner, int width);
Patterns *patterns_copy(void *owner, const Patterns *set);

/* The given rows, in the given order. */
Patterns *patterns_select(void *owner, const Patterns *set, const int *rows, int count);

/* Sets the number of rows; new ones are all X. Threads may then write different rows. */
void patterns_resize(Patterns *set, int count);

/* Each appends a row and returns its index. `from` may be `set`. */
int patterns_append(Patterns *set, const uint8_t *values);
int patterns_append_row(Patterns *set, const Patterns *from, int row);

void patterns_append_all(Patterns *set, const Patterns *from);

uint8_t patterns_get(const Patterns *set, int row, int column);
void patterns_set(Patterns *set, int row, int column, uint8_t value);
void patterns_unpack(const Patterns *set, int row, uint8_t *values);
void patterns_pack(Patterns *set, int row, const uint8_t *values);

/* True unless some column is 0 in one row and 1 in the other. */
bool patterns_compatible(const Patterns *set, int row, const Patterns *other, int other_row);

/* Writes the specified bits of one row over another. */
void patterns_overlay(Patterns *set, int row, const Patterns *from, int from_row);

int patterns_specified(const Patterns *set, int row);
int64_t patterns_x_count(const Patterns *set);

#endif
