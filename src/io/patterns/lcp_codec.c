/* What an lcp file says of scan compression. */
#include "lcp_reader.h"

#include "lcpsh/io/pattern_file.h"

#include <limits.h>
#include <string.h>

static Roster port_roster(LcpReader *reader, const char *noun, const Port *ports,
                          const IntList *members, int bits) {
  Roster roster = roster_create(reader, noun, members->count);
  roster.bits = bits;
  for (int i = members->count - 1; i >= 0; i--)
    roster_add(&roster, i, ports[members->items[i]].name);
  return roster;
}

void lcp_fill_codec_rosters(LcpReader *reader) {
  static const Codec none = {0};
  const Codec *codec = reader->procedure->codec ? reader->procedure->codec : &none;
  reader->channels = port_roster(reader, "channel", reader->netlist->inputs, &codec->channels,
                                 codec_channel_bits(codec));
  reader->scan_outs = port_roster(reader, "scan output", reader->netlist->outputs,
                                  &codec->scan_outs, codec->shifts);
}

/* Fails if the file holds a test mode at its other level. */
static void check_test_modes(const LcpReader *reader, const char *wanted) {
  for (int input = 0; input < reader->netlist->input_count; input++) {
    const Port *port = &reader->netlist->inputs[input];
    if (port->role == ROLE_TEST_MODE &&
        reader->procedure->input_mode[input] == (port->shift_value ? INPUT_ZERO : INPUT_ONE))
      file_fail(reader->file, "E585",
                "these patterns are for the %s mode of %s: select it, with read_spf or "
                "set_dft_signal -type test_mode -active_state %d %s",
                wanted, reader->netlist->name, !port->shift_value, port->name);
  }
}

static void read_stream(LcpReader *reader, Roster *roster) {
  if (!reader->procedure->codec) {
    check_test_modes(reader, "compressed");
    file_fail(reader->file, "E586",
              "these patterns are for scan compression, which %s has not: see check_scan",
              reader->netlist->name);
  }
  lcp_take_item(reader, roster);
  int bits = lcp_take_number(reader, "a number of bits", INT_MAX);
  if (bits != roster->bits)
    file_fail(reader->file, "E587", "this %s has %d bits in a pattern, but those of %s have %d",
              roster->noun, bits, reader->netlist->name, roster->bits);
}

void lcp_read_channel(LcpReader *reader) {
  read_stream(reader, &reader->channels);
}

void lcp_read_scan_output(LcpReader *reader) {
  read_stream(reader, &reader->scan_outs);
}

static Error too_old(void) {
  return error_make(
      ERROR_FORMAT, "E588",
      "these patterns were made before lcpsh knew scan compression: leave out -append");
}

bool pattern_file_predates_compression(const Error *error) {
  return strcmp(error->id, too_old().id) == 0;
}

void lcp_need_channels(const LcpReader *reader) {
  if (!reader->procedure->codec || reader->channels.listed > 0)
    return;
  check_test_modes(reader, "bypass");
  Error old = too_old();
  if (reader->version < 3)
    file_fail(reader->file, old.id, "%s", old.message);
  file_fail(reader->file, "E589",
            "these patterns list no channel before their cells, but the chains of %s are "
            "compressed: select its bypass mode, with read_spf or set_dft_signal -type test_mode",
            reader->netlist->name);
}
