/* Which files a piece of work uses, and what they hold. */
#ifndef LCPSH_FILE_WATCH_H
#define LCPSH_FILE_WATCH_H

#include "lcpsh/base/runtime.h"

#include <stdint.h>

typedef enum { FILE_USE_READ, FILE_USE_REPLACE, FILE_USE_APPEND } FileUse;

/* `seen` is called once a file has been opened for reading, when it may fail, and once one has been
 * written and is in place. */
typedef struct {
  void (*seen)(void *argument, const char *path, FileUse use);
  void *argument;
} FileWatch;

/* Sets the calling thread's watch, which may be NULL, and returns the one to put back. */
const FileWatch *file_watch(const FileWatch *watch);

/* For the readers and writers of file.h. */
void file_watch_notify(const char *path, FileUse use);

/* It tells of an accident or an edit; it is no defence against forgery. */
typedef struct {
  int64_t size;
  uint32_t crc;  /* CRC-32, as in gzip */
  uint32_t tail; /* the last four bytes, the last of them lowest */
} FileChecksum;

/* Of the bytes as they are on disk. Returns false, with errno set, unless `path` is a regular file
 * that can be read. */
bool file_checksum(void *scratch, const Runtime *runtime, const char *path, FileChecksum *checksum);

#endif
