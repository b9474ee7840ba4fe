/* The state in an archive. docs/contributing/session_format.md gives the format, which later
 * releases must read. */
#ifndef LCPSH_SESSION_FILE_H
#define LCPSH_SESSION_FILE_H

#include "lcpsh/session/state.h"

#include "lcpsh/base/archive.h"

/* Shards hold parts of a session, so they have its version. */
enum { SESSION_VERSION = 3 };

/* All of a state that has a design. */
void session_put(Archive *archive, const State *state);

/* Replaces all of the state but its runtime and its scratch, under which the parts are made. */
void session_get(Archive *archive, State *state);

/* Equal for states on which this program does the same work. What the state knows of the faults
 * counts only if it has patterns, as in generate_patterns(). Returns an archive without a file, for
 * the caller to add to. */
Archive *session_fingerprint(const State *state);

#endif
