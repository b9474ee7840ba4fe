#include "lcpsh/session/checksums.h"

#include <endian.h>
#include <string.h>
#include <zlib.h>

enum { BATCH = 512 };

static uint32_t add_words(uint32_t crc, const uint64_t *words, size_t count) {
  uint64_t batch[BATCH];
  for (size_t done = 0; done < count;) {
    size_t size = 0;
    while (size < BATCH && done < count)
      batch[size++] = htole64(words[done++]);
    crc = (uint32_t)crc32_z(crc, (const Bytef *)batch, size * sizeof *batch);
  }
  return crc;
}

static uint32_t add_number(uint32_t crc, int number) {
  return add_words(crc, &(uint64_t){(uint64_t)number}, 1);
}

static uint32_t add_name(uint32_t crc, const char *name) {
  return (uint32_t)crc32_z(crc, (const Bytef *)name, strlen(name) + 1);
}

uint32_t checksum_of_patterns(const State *state) {
  uint32_t crc = add_number(0, (int)state_procedure(state)->kind);
  if (state_pattern_count(state) == 0)
    return crc;
  const Patterns *set = state->tests->patterns;
  crc = add_number(add_number(crc, set->count), set->width);
  return add_words(crc, set->planes, 2 * (size_t)set->count * (size_t)set->words);
}

uint32_t checksum_of_chains(const State *state) {
  const Chains *chains = state->chains;
  uint32_t crc = 0;
  for (int chain = 0; chain < chains->count; chain++) {
    crc = add_number(crc, chains->start[chain + 1]);
    for (int i = chains->start[chain]; i < chains->start[chain + 1]; i++)
      crc = add_name(crc, state_netlist(state)->cells[chains->cells[i]].name);
  }
  return crc;
}

uint32_t checksum_of_lines(const State *state) {
  const Netlist *netlist = state_netlist(state);
  uint32_t crc = 0;
  for (int line = 0; line < netlist->line_count; line++)
    crc = add_name(crc, netlist->lines[line].name);
  return crc;
}

Tcl_Obj *checksum_to_tcl(uint32_t checksum) {
  return Tcl_ObjPrintf("%08lx", (long)checksum);
}

/* All files that end in their own CRC-32, as sessions do, have the same one. */
Tcl_Obj *checksums_of_file(FileChecksum file) {
  static const uint32_t residue = 0x2144df1c;
  return file.crc == residue ? Tcl_ObjPrintf("%08lx -tail %08lx", (long)file.crc, (long)file.tail)
                             : checksum_to_tcl(file.crc);
}

Tcl_Obj *checksums_of_state(const State *state) {
  Tcl_Obj *options = Tcl_NewObj();
  if (state->design) {
    dict_put_int(options, "-patterns", state_pattern_count(state));
    dict_put(options, "-checksum", checksum_to_tcl(checksum_of_patterns(state)));
    dict_put(options, "-chains", checksum_to_tcl(checksum_of_chains(state)));
  }
  return options;
}
