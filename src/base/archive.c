#include "lcpsh/base/archive.h"

#include "lcpsh/base/bits.h"
#include "lcpsh/base/file.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { BUFFER_SIZE = 1 << 16, HEADING_ROOM = 64, LENGTH_BYTES = 8, CRC_BYTES = 4 };

struct Archive {
  const Runtime *runtime;
  const char *path;
  FileWriter *file; /* NULL when reading, and for a digest */
  bool reading;
  int version;
  uint8_t *bytes; /* the whole file when reading; otherwise those not yet passed on */
  size_t at;
  size_t end;    /* of the content, when reading */
  size_t summed; /* the bytes that `crc` is of */
  uint32_t crc;
};

const char *archive_path(const Archive *archive) {
  return archive->path;
}

int archive_version(const Archive *archive) {
  return archive->version;
}

bool archive_is_reading(const Archive *archive) {
  return archive->reading;
}

static void flush(Archive *archive) {
  runtime_poll(archive->runtime);
  archive->crc = (uint32_t)crc32_z(archive->crc, archive->bytes, archive->at);
  archive->summed += archive->at;
  if (archive->file)
    file_write(archive->file, (const char *)archive->bytes, archive->at);
  archive->at = 0;
}

int64_t archive_digest(Archive *archive) {
  if (!archive->reading)
    flush(archive);
  return (int64_t)((archive->summed & INT32_MAX) << 32 | archive->crc);
}

static inline void put_byte(Archive *archive, uint64_t byte) {
  if (archive->at == BUFFER_SIZE)
    flush(archive);
  archive->bytes[archive->at++] = (uint8_t)byte;
}

static void put_fixed(Archive *archive, uint64_t value, int bytes) {
  for (int i = 0; i < bytes; i++)
    put_byte(archive, value >> 8 * i);
}

static uint64_t fixed_at(const uint8_t *place, int bytes) {
  uint64_t value = 0;
  for (int i = 0; i < bytes; i++)
    value |= (uint64_t)place[i] << 8 * i;
  return value;
}

static void put_letters(Archive *archive, const char *text) {
  while (*text)
    put_byte(archive, (uint8_t)*text++);
}

Archive *archive_create(void *owner, const Runtime *runtime, const char *path, ArchiveKind kind) {
  Archive *archive = MEM_NEW(owner, Archive);
  *archive = (Archive){runtime, path, .bytes = MEM_ARRAY(archive, uint8_t, BUFFER_SIZE)};
  archive->file = path ? file_create(archive, path, FILE_REPLACE) : NULL;
  char heading[HEADING_ROOM];
  (void)snprintf(heading, sizeof heading, "lcpsh %s %d\n", kind.name, kind.version);
  put_letters(archive, heading);
  return archive;
}

void archive_commit(Archive *archive) {
  put_fixed(archive, archive->summed + archive->at, LENGTH_BYTES);
  flush(archive);
  put_fixed(archive, archive->crc, CRC_BYTES);
  flush(archive);
  if (archive->file)
    file_commit(archive->file);
}

/* Returns the heading's length. A newer file may end differently, so this check comes first. */
static size_t check_heading(Archive *archive, size_t size, ArchiveKind kind) {
  char text[HEADING_ROOM] = "";
  memcpy(text, archive->bytes, size < sizeof text ? size : sizeof text - 1);
  char name[HEADING_ROOM];
  char digits[HEADING_ROOM];
  int length = 0;
  if (sscanf(text, "lcpsh %20[a-z] %9[0-9]%n", name, digits, &length) != 2 ||
      text[length] != '\n' || *digits == '0') {
    fail(ERROR_FORMAT, "E404", "%s: this is no %s file: it is %s", archive->path, kind.name,
         size == 0 ? "empty" : "something else, or its first line was changed as if it were text");
  }
  if (strcmp(name, kind.name) != 0)
    fail(ERROR_FORMAT, "E405", "%s: this is a %s file, not a %s file", archive->path, name,
         kind.name);
  archive->version = (int)strtol(digits, NULL, 10);
  if (archive->version > kind.version)
    fail(ERROR_FORMAT, "E406",
         "%s: the file is in %s version %s, but this lcpsh reads only up to version %d; use a "
         "newer lcpsh",
         archive->path, name, digits, kind.version);
  return (size_t)length + 1;
}

static void check_ending(Archive *archive, size_t size) {
  archive->end = size - LENGTH_BYTES - CRC_BYTES;
  if (size < archive->at + LENGTH_BYTES + CRC_BYTES ||
      fixed_at(archive->bytes + archive->end, LENGTH_BYTES) != archive->end)
    fail(ERROR_FORMAT, "E407",
         "%s: the file is damaged: it is truncated, or not of its recorded length", archive->path);
  archive->summed = size - CRC_BYTES;
  archive->crc = (uint32_t)crc32_z(0, archive->bytes, archive->summed);
  if (fixed_at(archive->bytes + archive->summed, CRC_BYTES) != archive->crc)
    fail(ERROR_FORMAT, "E408", "%s: the file is damaged: its checksum is wrong", archive->path);
}

Archive *archive_open(void *owner, const Runtime *runtime, const char *path, ArchiveKind kind) {
  Archive *archive = MEM_NEW(owner, Archive);
  *archive = (Archive){runtime, mem_string(archive, path), .reading = true};
  FileReader *file = file_open(archive, path);
  size_t room = 0;
  size_t size = 0;
  archive->bytes = mem_scope(archive);
  for (size_t count = 1; count > 0; size += count) {
    runtime_poll(runtime);
    const char *chunk = file_read_bytes(file, &count);
    if (size + count > room) {
      room = size + size / 2 + count;
      archive->bytes = mem_resize(archive->bytes, (int64_t)room, 1);
    }
    memcpy(archive->bytes + size, chunk, count);
    if (size == 0)
      archive->at = check_heading(archive, count, kind);
  }
  mem_free(file);
  check_ending(archive, size);
  return archive;
}

void archive_need(const Archive *archive, bool holds, const char *otherwise) {
  if (!holds)
    fail(ERROR_FORMAT, "E409", "%s: the file is damaged near byte %zu: %s", archive->path,
         archive->at, otherwise);
}

void archive_finish(const Archive *archive) {
  archive_need(archive, archive->at == archive->end, "there is more after its content");
}

static const uint8_t *take(Archive *archive, size_t count) {
  archive_need(archive, count <= archive->end - archive->at, "its content ends early");
  archive->at += count;
  return archive->bytes + archive->at - count;
}

void archive_put(Archive *archive, int64_t value) {
  uint64_t folded = value < 0 ? ~((uint64_t)value << 1) : (uint64_t)value << 1;
  for (; folded >= 0x80; folded >>= 7)
    put_byte(archive, folded | 0x80);
  put_byte(archive, folded);
}

int64_t archive_get(Archive *archive, int64_t least, int64_t most) {
  uint64_t folded = 0;
  for (uint64_t shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
    archive_need(archive, shift < 64, "a number is too long");
    byte = *take(archive, 1);
    folded |= (byte & 0x7f) << shift;
  }
  int64_t value = (int64_t)(folded & 1 ? ~(folded >> 1) : folded >> 1);
  archive_need(archive, value >= least && value <= most, "a number is out of range");
  return value;
}

int archive_get_int(Archive *archive, int least, int most) {
  return (int)archive_get(archive, least, most);
}

bool archive_get_flag(Archive *archive) {
  return archive_get(archive, 0, 1);
}

int archive_get_count(Archive *archive) {
  runtime_poll(archive->runtime);
  int count = archive_get_int(archive, 0, INT_MAX / 4);
  archive_need(archive, (size_t)count <= archive->end - archive->at, "a list is longer than it");
  return count;
}

void archive_put_ints(Archive *archive, const int *values, int count) {
  for (int i = 0; i < count; i++)
    archive_put(archive, values[i]);
}

void archive_put_real(Archive *archive, double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  put_fixed(archive, bits, sizeof bits);
}

double archive_get_real(Archive *archive, double least, double most) {
  double value = 0;
  memcpy(&value, &(uint64_t){fixed_at(take(archive, sizeof value), sizeof value)}, sizeof value);
  archive_need(archive, value >= least && value <= most, "a real number is out of range");
  return value;
}

void archive_put_text(Archive *archive, const char *text) {
  put_letters(archive, text);
  put_byte(archive, 0);
}

const char *archive_get_text(Archive *archive) {
  const char *text = (const char *)archive->bytes + archive->at;
  return (const char *)take(archive, strnlen(text, archive->end - archive->at) + 1);
}

const char *archive_get_name(Archive *archive) {
  const char *name = archive_get_text(archive);
  archive_need(archive, *name && !strpbrk(name, "\r\n"), "a name is empty, or has a line break");
  return name;
}

/* Of a word of a plane. */
static int bytes_in(const Patterns *set, int word) {
  int columns = set->width - 64 * word;
  return columns >= 64 ? 8 : (columns + 7) / 8;
}

static uint64_t columns_in(const Patterns *set, int word) {
  int columns = set->width - 64 * word;
  return columns >= 64 ? UINT64_MAX : (UINT64_C(1) << columns) - 1;
}

void archive_put_patterns(Archive *archive, const Patterns *set) {
  archive_put(archive, set->count);
  for (int row = 0; row < set->count; row++) {
    bool has_x = archive_put_flag(archive, patterns_specified(set, row) < set->width);
    for (int word = 0; word < bits_words(set->width); word++) {
      put_fixed(archive, patterns_plane(set, row, LOGIC_1)[word], bytes_in(set, word));
      if (has_x)
        put_fixed(archive, patterns_plane(set, row, LOGIC_0)[word], bytes_in(set, word));
    }
  }
}

void archive_get_patterns(Archive *archive, Patterns *set) {
  int count = archive_get_count(archive);
  archive_need(archive, (size_t)count * (size_t)(set->width / 8) <= archive->end - archive->at,
               "a list is longer than it");
  patterns_resize(set, count);
  for (int row = 0; row < count; row++) {
    bool has_x = archive_get_flag(archive);
    for (int word = 0; word < bits_words(set->width); word++) {
      int bytes = bytes_in(set, word);
      uint64_t ones = fixed_at(take(archive, (size_t)bytes), bytes);
      uint64_t zeros =
          has_x ? fixed_at(take(archive, (size_t)bytes), bytes) : ~ones & columns_in(set, word);
      archive_need(archive, !(ones & zeros) && !((ones | zeros) & ~columns_in(set, word)),
                   "a pattern has a bit that is none of 0, 1 and X");
      patterns_plane(set, row, LOGIC_1)[word] = ones;
      patterns_plane(set, row, LOGIC_0)[word] = zeros;
    }
  }
}

void archive_carry(Archive *archive, int64_t *value, int64_t least, int64_t most) {
  if (archive->reading)
    *value = archive_get(archive, least, most);
  else
    archive_put(archive, *value);
}

void archive_carry_int(Archive *archive, int *value, int least, int most) {
  int64_t wide = *value;
  archive_carry(archive, &wide, least, most);
  *value = (int)wide;
}

void archive_carry_flag(Archive *archive, bool *flag) {
  *flag = archive->reading ? archive_get_flag(archive) : archive_put_flag(archive, *flag);
}

void archive_carry_bytes(Archive *archive, uint8_t *values, int count, int most) {
  for (int i = 0; i < count; i++) {
    int64_t wide = values[i];
    archive_carry(archive, &wide, 0, most);
    values[i] = (uint8_t)wide;
  }
}

void archive_carry_patterns(Archive *archive, Patterns *set) {
  if (archive->reading)
    archive_get_patterns(archive, set);
  else
    archive_put_patterns(archive, set);
}

void archive_carry_ascending(Archive *archive, void *owner, IntList *list, int end) {
  if (archive->reading) {
    list->count = list->capacity = archive_get_count(archive);
    list->items = MEM_ARRAY(owner, int, list->count);
  } else {
    archive_put(archive, list->count);
  }
  for (int i = 0, last = -1; i < list->count; last = list->items[i++]) {
    int step = list->items[i] - last;
    archive_carry_int(archive, &step, 1, end - 1 - last);
    list->items[i] = last + step;
  }
}

void archive_carry_real(Archive *archive, double *value, double least, double most) {
  if (archive_is_reading(archive))
    *value = archive_get_real(archive, least, most);
  else
    archive_put_real(archive, *value);
}

void *archive_carry_length(Archive *archive, void *owner, void *items, int *count, size_t size) {
  if (!archive_is_reading(archive)) {
    archive_put(archive, *count);
    return items;
  }
  *count = archive_get_count(archive);
  return mem_alloc(owner, *count, size);
}
