#!/bin/bash
# usage: tools/fuzz.sh -runs N | -minutes N [PARSER...]
#
# Fuzzes each parser of tests/fuzz.tcl, or those named, under ASan and UBSan.
#   -runs N      N inputs from the seeds and a fixed random seed
#   -minutes N   N minutes of CPU, adding to the corpus in build-fuzz/PARSER/corpus
# A failing input is left in build-fuzz/PARSER, with the log. The last line is "N passed, N failed".
set -uo pipefail
cd "$(dirname "$0")/.." || exit
. tools/instrument.sh

if [[ ! "${1:-} ${2:-}" =~ ^-(runs|minutes)\ [0-9]+$ ]]; then
  echo "usage: tools/fuzz.sh -runs N | -minutes N [PARSER...]" >&2
  exit 2
fi
export LCPSH_FUZZ_SOURCE=$PWD mode=$1 amount=$2
shift 2
known=$(awk '$1 == "parser" { print $2 }' tests/fuzz.tcl)
for parser; do
  grep -qxF -- "$parser" <<<"$known" || { echo "the parsers are: ${known//$'\n'/ }" >&2; exit 2; }
done

build() {
  local sanitize='-g -fsanitize=address,undefined -fno-sanitize-recover=all' readers
  if [ ! -f build-sanitized/Makefile ]; then
    [ -f configure ] || autoreconf --install || return
    mkdir -p build-sanitized
    (cd build-sanitized && ../configure --quiet CFLAGS="-O1 $sanitize" CXXFLAGS="-O1 $sanitize") || return
  fi
  make -s -C build-sanitized -j"$(nproc)" lcpsh || return
  mapfile -t readers < <(find src/io -name '*.c' ! -name '*write*' ! -name 'testbench*')
  instrument build-fuzz "-O0 $sanitize -fsanitize=fuzzer-no-link -DUSE_TCL_STUBS" "${readers[@]}" \
    src/base/file_reader.c src/design/cell_function.c src/base/archive.c \
    src/session/{archive,stored}_*.c src/session/{session_file,shard_files}.c \
    src/atpg/{stages,checkpoints,engine_carry}.c &&
    clang -c tests/fuzz.c -o build-fuzz/target.o -Iinclude -isystem /usr/include/tcl8.6 &&
    link build-fuzz/fuzz "$sanitize -fsanitize=fuzzer -Wl,--wrap=gzopen" build-sanitized
}

# Starts in an empty directory, where the harness writes its seeds. A block above 24 MB is refused,
# so that inputs near the stated limits run out of memory at once.
run_fuzzer() (
  rm -rf work && mkdir -p work/found && cd work || exit
  ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=24:quarantine_size_mb=32 \
    UBSAN_OPTIONS=print_stacktrace=1 TMPDIR=$PWD \
    ../../fuzz -max_len=8192 -timeout=60 -close_fd_mask=3 -detect_leaks=0 -artifact_prefix=../ \
    -print_final_stats=1 "$@" seeds >/dev/null 2>>../log
)

fuzz() {
  export LCPSH_FUZZ_PARSER=$1
  local TIMEFORMAT='%0U %0S' used=0 user system status=0
  mkdir -p "build-fuzz/$1/corpus" && cd "build-fuzz/$1" || return
  rm -f log
  if [ "$mode" = -runs ]; then
    run_fuzzer -seed=1 -runs="$amount" found || status=1
  else
    while [ "$status" = 0 ] && [ "$used" -lt $((amount * 60)) ]; do
      { time run_fuzzer -max_total_time=$((amount * 60 - used + 5)) ../corpus; } 2>cpu-time || status=1
      read -r user system < <(tail -1 cpu-time)
      used=$((used + user + system))
    done
  fi
  if [ "$status" = 0 ]; then
    awk -v name="$1" '/^stat::number_of_executed_units/ { runs += $2 }
                      END { print "ok " name ": " runs " inputs" }' log
  else
    echo "FAILED $1: see build-fuzz/$1/log"
    tail -n 60 log work/harness-error 2>/dev/null; echo
  fi
}

build || exit
export -f fuzz run_fuzzer
# shellcheck disable=SC2016 # the inner shell expands it
xargs -n 1 -P "$(nproc)" bash -c 'fuzz "$0"' <<<"${*:-$known}" |
  awk '{ print } /^ok / { good++ } /^FAILED / { bad++ }
       END { print good + 0 " passed, " bad + 0 " failed"; exit bad > 0 || good == 0 }'
