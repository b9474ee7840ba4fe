#include "lcpsh/power/shift_memo.h"

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"
#include "lcpsh/base/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct ShiftMemo {
  Names *keys;
  LIST(KnownLoad) loads; /* for each */
};

ShiftMemo *shift_memo_create(void *owner) {
  ShiftMemo *memo = MEM_NEW(owner, ShiftMemo);
  memo->keys = names_create(memo);
  return memo;
}

LoadKey load_key_add(LoadKey key, const void *bytes, size_t size) {
  for (size_t at = 0; at < size; at += sizeof(int64_t)) {
    int64_t word = 0;
    memcpy(&word, (const char *)bytes + at, size - at < sizeof word ? size - at : sizeof word);
    key.half[0] = random_stream(key.half[0], word).state;
    key.half[1] = random_stream(key.half[1] ^ key.half[0], ~word).state;
  }
  return key;
}

typedef struct {
  char text[2 * sizeof(LoadKey) + 1];
} KeyText;

static KeyText text_of(LoadKey key) {
  KeyText result;
  (void)snprintf(result.text, sizeof result.text, "%016" PRIx64 "%016" PRIx64, key.half[0],
                 key.half[1]);
  return result;
}

KnownLoad shift_memo_get(const ShiftMemo *memo, LoadKey key) {
  int index = memo ? names_find(memo->keys, text_of(key).text) : NO_NAME;
  return index == NO_NAME ? (KnownLoad){0} : memo->loads.items[index];
}

/* The room comes first, so that running out of memory leaves no key without its load. */
void shift_memo_put(ShiftMemo *memo, LoadKey key, KnownLoad known) {
  if (!memo)
    return;
  memo->loads.items = mem_reserve(memo, memo->loads.items, &memo->loads.capacity,
                                  (int64_t)names_count(memo->keys) + 1, sizeof known);
  memo->loads.items[names_add(memo->keys, text_of(key).text)] = known;
}
