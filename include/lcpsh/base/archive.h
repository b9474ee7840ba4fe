/* Binary files with a version and a checksum: sessions, checkpoints and shards.
 * docs/contributing/session_format.md gives the encoding. A reader takes nothing on trust: every
 * value is read with its range. */
#ifndef LCPSH_ARCHIVE_H
#define LCPSH_ARCHIVE_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/patterns.h"
#include "lcpsh/base/runtime.h"

typedef struct Archive Archive;

typedef struct {
  const char *name; /* one word, such as "session" */
  int version;      /* that is written; the highest that is read */
} ArchiveKind;

/* Starts a file, which appears whole at archive_commit() or not at all. With a NULL path nothing is
 * written, and only the digest is of use. */
Archive *archive_create(void *owner, const Runtime *runtime, const char *path, ArchiveKind kind);
void archive_commit(Archive *archive);

/* Fails unless the file is of that kind, is not newer, and has the right checksum. */
Archive *archive_open(void *owner, const Runtime *runtime, const char *path, ArchiveKind kind);

/* Fails unless all has been read. */
void archive_finish(const Archive *archive);

/* The length and checksum of the whole file that is being read, or of what has been put so far. It
 * tells files apart; it is no defence against forgery. */
int64_t archive_digest(Archive *archive);

const char *archive_path(const Archive *archive);
int archive_version(const Archive *archive); /* of the file that is being read */
bool archive_is_reading(const Archive *archive);

/* Fails, saying where the file is damaged, unless `holds`. */
void archive_need(const Archive *archive, bool holds, const char *otherwise);

void archive_put(Archive *archive, int64_t value);
void archive_put_real(Archive *archive, double value);
void archive_put_text(Archive *archive, const char *text);
void archive_put_ints(Archive *archive, const int *values, int count);
void archive_put_patterns(Archive *archive, const Patterns *set);

/* Puts a flag and returns it, for parts that may be absent. */
static inline bool archive_put_flag(Archive *archive, bool flag) {
  archive_put(archive, flag);
  return flag;
}

/* Ranges include both ends. */
int64_t archive_get(Archive *archive, int64_t least, int64_t most);
int archive_get_int(Archive *archive, int least, int most);
bool archive_get_flag(Archive *archive);
double archive_get_real(Archive *archive, double least, double most);

/* The number of items that follow, which the rest of the file must have room for. */
int archive_get_count(Archive *archive);

/* It lasts as long as the archive. A name is not empty, and has no line break. */
const char *archive_get_text(Archive *archive);
const char *archive_get_name(Archive *archive);

/* Replaces the rows of `set`, whose width is known. */
void archive_get_patterns(Archive *archive, Patterns *set);

/* Each of these puts or gets, as the archive is written or read, so that one function can describe
 * both. A list grows under `owner`. */
void archive_carry(Archive *archive, int64_t *value, int64_t least, int64_t most);
void archive_carry_int(Archive *archive, int *value, int least, int most);
void archive_carry_real(Archive *archive, double *value, double least, double most);
void archive_carry_flag(Archive *archive, bool *flag);
void archive_carry_bytes(Archive *archive, uint8_t *values, int count, int most);
void archive_carry_patterns(Archive *archive, Patterns *set);
void archive_carry_ascending(Archive *archive, void *owner, IntList *list, int end);

/* Carries the length of a list, and gives it room if it is being read. */
#define ARCHIVE_CARRY_LENGTH(archive, owner, list)                                                 \
  ((list).items =                                                                                  \
       archive_carry_length(archive, owner, (list).items, &(list).count, sizeof *(list).items))
void *archive_carry_length(Archive *archive, void *owner, void *items, int *count, size_t size);

#endif
