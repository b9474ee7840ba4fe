/* Lanes as the inner loops hold them: a few of the compiler's vectors. One wider vector would be
 * simpler, but compilers keep a vector that no register fits in memory. */
#ifndef LCPSH_VECTOR_H
#define LCPSH_VECTOR_H

#include "lcpsh/block_sim.h"

#ifdef KERNEL_AVX2
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))

enum { PART_WORDS = 4, PARTS = BLOCK_WORDS / PART_WORDS };

typedef uint64_t Part __attribute__((vector_size(8 * PART_WORDS), aligned(32), may_alias));

typedef struct __attribute__((may_alias)) {
  Part part[PARTS];
} Vector;

#define EACH_PART(i) _Pragma("GCC unroll 8") for (int i = 0; i < PARTS; i++)

#define DEFINE_OPERATION(name, operation)                                                          \
  INLINE Vector name(Vector a, Vector b) {                                                         \
    Vector result;                                                                                 \
    EACH_PART(i) result.part[i] = a.part[i] operation b.part[i];                                   \
    return result;                                                                                 \
  }

DEFINE_OPERATION(both, &)
DEFINE_OPERATION(either, |)
DEFINE_OPERATION(unequal, ^)
DEFINE_OPERATION(without, &~)

/* All lanes if `set` is 1, and none if it is 0. */
INLINE Vector uniform(int set) {
  static const Part parts[2] = {{0}, {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX}};
  Vector result;
  EACH_PART(i) result.part[i] = parts[set];
  return result;
}

/* Assignment would copy the bytes through the stack. */
INLINE Vector load(const Vector *from) {
  Vector result;
  EACH_PART(i) result.part[i] = from->part[i];
  return result;
}

INLINE void store(Vector *to, Vector lanes) {
  EACH_PART(i) to->part[i] = lanes.part[i];
}

INLINE uint64_t vector_word(const Vector *lanes, int word) {
  return lanes->part[word / PART_WORDS][word % PART_WORDS];
}

INLINE bool none(Vector lanes) {
  Part any = lanes.part[0];
  EACH_PART(i) any |= lanes.part[i];
#ifdef KERNEL_AVX2
  return _mm256_testz_si256((__m256i)any, (__m256i)any);
#else
  return !(any[0] | any[1] | any[2] | any[3]);
#endif
}

#endif
