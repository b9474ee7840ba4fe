# shellcheck shell=bash
# Sourced by fuzz.sh and check_threads.sh. Each compiles only the code that it watches with Clang, and
# takes the rest from the archives of another build.

# instrument DIRECTORY FLAGS SOURCE...: compiles the sources into DIRECTORY/*.o.
instrument() {
  local directory=$1 flags=$2
  shift 2
  mkdir -p "$directory"
  rm -f "$directory"/*.o
  # shellcheck disable=SC2016 # the inner shell expands it
  printf '%s\n' "$@" | xargs -P "$(nproc)" -I{} bash -c \
    '${CLANG:-clang} $1 -c "$2" -o "$0/${2//\//_}.o"' "$directory" \
    "$flags -Iinclude -isystem /usr/include/tcl8.6 -D_GNU_SOURCE -DLCPSH_VERSION=\"0\" -Wno-psabi" {}
}

# link PROGRAM FLAGS BUILD: links the objects beside PROGRAM with the archives of BUILD.
link() {
  # shellcheck disable=SC2086 # one word a flag
  clang++ $2 -o "$1" "$(dirname "$1")"/*.o -Wl,--start-group "$3"/lib*.a -Wl,--end-group \
    -ltclstub8.6 -ltcl8.6 -lreadline -lminisat -lcholmod -lz -lm -pthread
}
