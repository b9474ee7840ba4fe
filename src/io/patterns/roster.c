#include "roster.h"
#include "lcpsh/base/patterns.h"
#include <string.h>

Roster roster_create(void *owner, const char *noun, int count) {
  return (Roster){.noun = noun,
                  .count = count,
                  .bits = 1,
                  .names = names_create(owner),
                  .unlisted = MEM_ARRAY(owner, int, count),
                  .namesake = MEM_ARRAY(owner, int, count),
                  .position = MEM_ARRAY(owner, int, count)};
}

void roster_add(Roster *roster, int item, const char *name) {
  int fresh = names_count(roster->names);
  int number = names_add(roster->names, name);
  roster->namesake[item] = number == fresh ? NO_ITEM : roster->unlisted[number];
  roster->unlisted[number] = item;
  roster->position[item] = NO_ITEM;
}

void layout_add(void *owner, Layout *layout, const Roster *roster) {
  for (int item = 0; item < roster->count; item++)
    for (int bit = 0, at = roster->position[item]; bit < roster->bits; bit++)
      LIST_PUSH(owner, layout->source,
                at == NO_ITEM ? NO_ITEM : layout->width + at * roster->bits + bit);
  layout->width += roster->listed * roster->bits;
}

void layout_add_unnamed(void *owner, Layout *layout, int count) {
  while (count-- > 0)
    LIST_PUSH(owner, layout->source, layout->width++);
}

void layout_finish(void *owner, Layout *layout, int width) {
  layout_add_unnamed(owner, layout, width - layout->source.count);
  layout->written = MEM_ARRAY(owner, uint8_t, layout->width);
  layout->absent = memset(MEM_ARRAY(owner, uint8_t, width), LOGIC_X, (size_t)width);
  layout->values = MEM_ARRAY(owner, uint8_t, width);
}
