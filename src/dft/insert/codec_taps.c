/* The taps are drawn at random, from a fixed seed, with as few stages as will do. */
#include "codec_taps.h"

#include "lcpsh/base/names.h"
#include "lcpsh/base/order.h"
#include "lcpsh/base/random.h"
#include "lcpsh/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { DRAWS = 400, ENOUGH_DRAWS = 24, MOST_STAGES_FOR_PAIRS = 32 };

typedef struct {
  int channels;
  int stages;
  bool by_pairs; /* no two taps may have the shape of any other two; otherwise no three */
  bool at_far_end;
  Names *shapes; /* that are taken */
  int *uses;     /* for each channel */
  Random random;
} Drawing;

static int compare_taps(const void *first, const void *second) {
  const CodecTap *a = first;
  const CodecTap *b = second;
  return a->delay != b->delay ? a->delay - b->delay : a->channel - b->channel;
}

/* Cells of two chains differ only by a delay, so taps have the same shape wherever they are. */
static bool is_new_shape(Drawing *self, const CodecTap *taps, int left_out, bool takes) {
  Text shape = {.owner = self->shapes};
  for (int i = 0; i < TAPS_PER_CHAIN; i++)
    if (i != left_out)
      text_printf(&shape, "%d %d ", taps[i].channel, taps[i].delay - taps[left_out == 0].delay);
  bool is_new = names_find(self->shapes, shape.bytes) == NO_NAME;
  if (takes)
    names_add(self->shapes, shape.bytes);
  mem_free(shape.bytes);
  return is_new;
}

static bool fits(Drawing *self, const CodecTap *taps, bool takes) {
  bool is_new = compare_taps(taps, taps + 1) != 0 && compare_taps(taps + 1, taps + 2) != 0;
  for (int left_out = self->by_pairs ? 0 : TAPS_PER_CHAIN;
       is_new && left_out < TAPS_PER_CHAIN + !self->by_pairs; left_out++)
    is_new = is_new_shape(self, taps, left_out, takes) || takes;
  return is_new;
}

/* Of the first draws that fit, it takes that on the channels which are least used. */
static bool draw_chain(Drawing *self, CodecTap *best) {
  int least = INT32_MAX;
  for (int draw = 0, found = 0; draw < DRAWS && found < ENOUGH_DRAWS; draw++) {
    CodecTap taps[TAPS_PER_CHAIN];
    int uses = 0;
    for (int i = 0; i < TAPS_PER_CHAIN; i++) {
      taps[i].channel = random_below(&self->random, self->channels);
      taps[i].delay =
          i == 0 && self->at_far_end ? self->stages : random_below(&self->random, self->stages + 1);
      uses += self->uses[taps[i].channel]++;
    }
    for (int i = 0; i < TAPS_PER_CHAIN; i++)
      self->uses[taps[i].channel]--;
    qsort(taps, TAPS_PER_CHAIN, sizeof *taps, compare_taps);
    if (!fits(self, taps, false))
      continue;
    found++;
    if (uses < least)
      memcpy(best, taps, sizeof taps);
    least = min_int(least, uses);
  }
  for (int i = 0; least < INT32_MAX && i < TAPS_PER_CHAIN; i++)
    self->uses[best[i].channel]++;
  return least < INT32_MAX && fits(self, best, true);
}

static CodecTaps draw_taps(void *owner, const Runtime *runtime, int chains, int channels,
                           bool unloads) {
  CodecTaps taps = {
      0, (CodecTap(*)[TAPS_PER_CHAIN])MEM_ARRAY(owner, CodecTap, (int64_t)TAPS_PER_CHAIN * chains)};
  for (;; taps.stages += 1 + taps.stages / 16) {
    Drawing self = {channels, taps.stages,         !unloads && taps.stages <= MOST_STAGES_FOR_PAIRS,
                    unloads,  names_create(owner), .random = random_stream(0, taps.stages)};
    self.uses = MEM_ARRAY(self.shapes, int, channels);
    int chain = 0;
    for (; chain < chains && draw_chain(&self, taps.of_chain[chain]); chain++)
      runtime_poll(runtime);
    mem_free(self.shapes);
    if (chain == chains)
      return taps;
  }
}

CodecTaps codec_taps_to_load(void *owner, const Runtime *runtime, int chains, int channels) {
  return draw_taps(owner, runtime, chains, channels, false);
}

CodecTaps codec_taps_to_unload(void *owner, const Runtime *runtime, int chains, int channels) {
  return draw_taps(owner, runtime, chains, channels, true);
}
