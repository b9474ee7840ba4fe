#include "lcpsh/memory.h"

#include "lcpsh/error.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

typedef struct Header {
  _Alignas(CACHE_LINE) struct Header *owner;
  struct Header *first_child;
  struct Header *previous;
  struct Header *next;
  void (*release)(void *block);
  size_t bytes;
} Header;

static Header *header_of(void *block) {
  return block ? (Header *)block - 1 : NULL;
}

static noreturn void out_of_memory(void) {
  fail(ERROR_MEMORY, "out of memory");
}

static void attach(Header *header, Header *owner) {
  header->owner = owner;
  header->previous = NULL;
  header->next = owner ? owner->first_child : NULL;
  if (header->next)
    header->next->previous = header;
  if (owner)
    owner->first_child = header;
}

static void detach(Header *header) {
  if (header->previous)
    header->previous->next = header->next;
  else if (header->owner)
    header->owner->first_child = header->next;
  if (header->next)
    header->next->previous = header->previous;
}

void *mem_alloc(void *owner, int64_t count, size_t size) {
  assert(count >= 0);
  size_t bytes = 0;
  void *memory = NULL;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX - sizeof(Header) ||
      posix_memalign(&memory, CACHE_LINE, sizeof(Header) + bytes) != 0)
    out_of_memory();
  Header *header = memset(memory, 0, sizeof(Header) + bytes);
  header->bytes = bytes;
  attach(header, header_of(owner));
  return header + 1;
}

void *mem_scope(void *owner) {
  return mem_alloc(owner, 0, 1);
}

void *mem_copy(void *owner, const void *items, int64_t count, size_t size) {
  void *copy = mem_alloc(owner, count, size);
  if (count > 0)
    memcpy(copy, items, (size_t)count * size);
  return copy;
}

char *mem_string(void *owner, const char *text) {
  return mem_copy(owner, text, (int64_t)strlen(text) + 1, 1);
}

char *mem_join(void *owner, const char *first, const char *second) {
  char *text = MEM_ARRAY(owner, char, (int64_t)(strlen(first) + strlen(second) + 1));
  stpcpy(stpcpy(text, first), second);
  return text;
}

void *mem_resize(void *block, int64_t count, size_t size) {
  Header *old = header_of(block);
  void *resized = mem_alloc(old->owner ? old->owner + 1 : NULL, count, size);
  Header *header = header_of(resized);
  memcpy(resized, block, old->bytes < header->bytes ? old->bytes : header->bytes);
  header->release = old->release;
  header->first_child = old->first_child;
  for (Header *child = header->first_child; child; child = child->next)
    child->owner = header;
  detach(old);
  free(old);
  return resized;
}

/* Recursion follows the nesting of objects in our code, never the size of an input. */
void mem_free(void *block) { /* NOLINT(misc-no-recursion) */
  Header *header = header_of(block);
  if (!header)
    return;
  if (header->release)
    header->release(block);
  for (Header *child = header->first_child, *next = NULL; child; child = next) {
    next = child->next;
    mem_free(child + 1);
  }
  detach(header);
  free(header);
}

void *mem_move(void *block, void *owner) {
  if (block) {
    detach(header_of(block));
    attach(header_of(block), header_of(owner));
  }
  return block;
}

void mem_on_free(void *block, void (*release)(void *block)) {
  header_of(block)->release = release;
}

void *mem_reserve(void *owner, void *items, int *capacity, int64_t needed, size_t size) {
  if (items && needed <= *capacity)
    return items;
  if (needed > INT_MAX)
    out_of_memory();
  int64_t grown = 2 * (int64_t)*capacity + 16;
  if (grown < needed || grown > INT_MAX)
    grown = needed;
  void *reserved = items ? mem_resize(items, grown, size) : mem_alloc(owner, grown, size);
  *capacity = (int)grown;
  return reserved;
}
