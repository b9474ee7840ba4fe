/* Tcl ends the process when malloc() fails. So the shell holds back some address space, and puts
 * its own malloc() and realloc() in front of the library's. When one of those fails, it gives up
 * part of the reserve and tries again, and the session then stops the script with an error. */
#include "shell.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum { PIECES = 16, LEAST_PIECE = 1 << 19, MOST_PIECE = 1 << 24, SHARE_OF_CAP = 16 };

/* Any thread may allocate, and so may a child between fork() and exec(): there is no lock. */
static struct {
  Session *_Atomic session; /* NULL while there is no reserve */
  size_t piece_size;
  void *_Atomic pieces[PIECES]; /* NULL once given up */
  atomic_int missing;
} reserve;

/* Its pages are never touched, so they cost no real memory. */
static void *map_room(size_t size) {
  void *room = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return room == MAP_FAILED ? NULL : room;
}

/* Takes back what pieces it can, as long as `spare` more would fit. */
static void refill(size_t spare) {
  int saved = errno;
  size_t size = reserve.piece_size;
  char *room = NULL;
  while (reserve.missing > 0 && (room = map_room(size + spare * size))) {
    if (spare > 0)
      munmap(room + size, spare * size);
    int place = 0;
    while (place < PIECES &&
           !atomic_compare_exchange_strong(&reserve.pieces[place], &(void *){NULL}, room))
      place++;
    if (place == PIECES) {
      munmap(room, size);
      break;
    }
    reserve.missing--;
  }
  errno = saved;
}

static rlim_t address_cap(int resource) {
  struct rlimit cap;
  return getrlimit(resource, &cap) == 0 ? cap.rlim_cur : RLIM_INFINITY;
}

static void stop_at_exit(ClientData unused) {
  (void)unused;
  reserve_stop();
}

void reserve_start(Session *session) {
  rlim_t cap = address_cap(RLIMIT_AS);
  if (address_cap(RLIMIT_DATA) < cap)
    cap = address_cap(RLIMIT_DATA);
  rlim_t piece = cap == RLIM_INFINITY ? 0 : cap / SHARE_OF_CAP / PIECES;
  reserve.piece_size = piece < LEAST_PIECE  ? LEAST_PIECE
                       : piece > MOST_PIECE ? MOST_PIECE
                                            : piece - piece % LEAST_PIECE;
  reserve.missing = PIECES;
  refill(0);
  reserve.session = session;
  Tcl_CreateExitHandler(stop_at_exit, NULL);
}

void reserve_stop(void) {
  reserve.session = NULL;
}

/* A sanitizer has an allocator of its own, and cannot run under a cap. */
#ifdef __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#endif
#if !defined(SANITIZED) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

static bool give_up_piece(void) {
  for (int place = 0; place < PIECES; place++) {
    void *piece = atomic_exchange(&reserve.pieces[place], NULL);
    if (piece) {
      reserve.missing++;
      return munmap(piece, reserve.piece_size) == 0;
    }
  }
  return false;
}

typedef void *Allocate(size_t size);
typedef void *Reallocate(void *block, size_t size);

/* The library's realloc(), or its malloc() for a NULL block. */
static void *ask_library(void *block, size_t size) {
  static Allocate *_Atomic next_malloc;
  static Reallocate *_Atomic next_realloc;
  if (!next_realloc) {
    next_malloc = (Allocate *)dlsym(RTLD_NEXT, "malloc");
    next_realloc = (Reallocate *)dlsym(RTLD_NEXT, "realloc");
  }
  return block ? next_realloc(block, size) : next_malloc(size);
}

static void *draw_on_reserve(Session *session, void *block, size_t size) {
  void *moved = NULL;
  while (!moved && give_up_piece())
    moved = ask_library(block, size);
  if (!moved) {
    refill(0); /* the caller may have a smaller request to fall back on */
    return NULL;
  }
  give_up_piece(); /* room for the error, and for the script that catches it */
  session_run_short(session);
  return moved;
}

static void *allocate(void *block, size_t size) {
  void *moved = ask_library(block, size);
  Session *session = reserve.session;
  if (session && moved)
    refill(PIECES / 2);
  else if (session && size > 0)
    moved = draw_on_reserve(session, block, size);
  return moved;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved */
__attribute__((visibility("default"))) void *malloc(size_t size) {
  return allocate(NULL, size);
}

__attribute__((visibility("default"))) void *realloc(void *block, size_t size) {
  return allocate(block, size);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

#endif
