#include "lcpsh/base/file_watch.h"

#include "lcpsh/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { CHUNK_SIZE = 1 << 16 };

/* Part of each thread's call stack, not shared state: it is NULL between commands. */
static _Thread_local const FileWatch *current;

const FileWatch *file_watch(const FileWatch *watch) {
  const FileWatch *before = current;
  current = watch;
  return before;
}

void file_watch_notify(const char *path, FileUse use) {
  if (current)
    current->seen(current->argument, path, use);
}

bool file_checksum(void *scratch, const Runtime *runtime, const char *path,
                   FileChecksum *checksum) {
  struct stat status;
  if (stat(path, &status) != 0)
    return false;
  if (!S_ISREG(status.st_mode)) {
    errno = S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
    return false;
  }
  unsigned char *chunk = MEM_ARRAY(scratch, unsigned char, CHUNK_SIZE);
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return false;
  *checksum = (FileChecksum){0};
  ssize_t count = 0;
  while (!runtime_cancelled(runtime) &&
         (count = pread(descriptor, chunk, CHUNK_SIZE, checksum->size)) > 0) {
    checksum->crc = (uint32_t)crc32_z(checksum->crc, chunk, (size_t)count);
    checksum->size += count;
    for (ssize_t at = count > 4 ? count - 4 : 0; at < count; at++)
      checksum->tail = checksum->tail << 8 | chunk[at];
  }
  int cause = errno;
  (void)close(descriptor);
  mem_free(chunk);
  runtime_poll(runtime);
  errno = cause;
  return count == 0;
}
