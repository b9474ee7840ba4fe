#include "stil_scanner.h"

#include <string.h>

static int *streams_of_ports(void *owner, const ScanStreams *streams, int port_count) {
  int *of_port = MEM_ARRAY(owner, int, port_count);
  for (int port = 0; port < port_count; port++)
    of_port[port] = NO_STREAM;
  for (int i = 0; i < streams->count; i++)
    of_port[streams->items[i].port] = i;
  return of_port;
}

StilScanner *stil_scanner_create(void *owner, const StilProgram *program,
                                 Application *application) {
  const Netlist *netlist = application->netlist;
  StilScanner *scanner = MEM_NEW(owner, StilScanner);
  *scanner = (StilScanner){program,
                           application,
                           application->codec ? stil_codec_create(scanner, program) : NULL,
                           streams_of_ports(scanner, &application->ins, netlist->input_count),
                           streams_of_ports(scanner, &application->outs, netlist->output_count),
                           .given = MEM_ARRAY(scanner, int, application->ins.count),
                           .unload = stil_unknowns(scanner, application->outs.bits),
                           .odd_chain = NO_STREAM,
                           .load = stil_unknowns(scanner, application->ins.bits)};
  return scanner;
}

/* The first input that keeps a vector from shifting the chains, or NULL. */
static const Port *shift_obstacle(const Netlist *netlist, const StilVector *vector) {
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    bool controls = port->role != ROLE_DATA && port->role != ROLE_SCAN_IN;
    if ((controls && vector->levels[input] != port->shift_value) ||
        vector->pulsed[input] != (port->role == ROLE_CLOCK))
      return port;
  }
  return NULL;
}

/* Outside a Shift block, a capture with scan enable on differs from a shift in taking more from the
 * pattern than scan data. */
bool stil_scanner_takes(const StilScanner *scanner, const StilVector *vector) {
  const Netlist *netlist = scanner->application->netlist;
  if (vector->in_shift)
    return true;
  bool takes_scan_data = false;
  for (int input = 0; input < netlist->input_count; input++)
    if (vector->sources[input] != SOURCE_ROUTINE) {
      if (scanner->stream_from[input] == NO_STREAM)
        return false;
      takes_scan_data = true;
    }
  return takes_scan_data && !shift_obstacle(netlist, vector);
}

bool stil_scanner_is_done(const StilScanner *scanner, const StilVector *vector) {
  const Application *application = scanner->application;
  return vector->call != scanner->call &&
         scanner->shifts >=
             (scanner->codec ? chains_longest(application->chains) : application->shift_count);
}

void stil_scanner_begin(StilScanner *scanner, Place place) {
  memset(scanner->given, 0, (size_t)scanner->application->ins.count * sizeof(int));
  scanner->scanning = true;
  scanner->place = place;
}

static uint8_t shifted_in(const StilScanner *scanner, int shift, int stream) {
  return scanner->shifted_in.items[(int64_t)shift * scanner->application->ins.count + stream];
}

/* What comes out after a plain chain's own cells is what went in, and is checked here and now. */
void stil_scanner_expect(StilScanner *scanner, const StilStrobe *strobe, int shifts, Place place) {
  const Application *application = scanner->application;
  int index = scanner->stream_to[strobe->output];
  const ScanStream *stream = &application->outs.items[index];
  int excess = shifts - stream->length;
  uint8_t flushed = excess < 0 || scanner->codec
                        ? LOGIC_X
                        : logic_invert_if(shifted_in(scanner, excess, index),
                                          application_chain_inverts(application, index));
  if (excess < 0 && scanner->loads > 0)
    stil_expect_value(scanner->program, &scanner->unload[stream->start + shifts], strobe, place);
  else if (flushed == LOGIC_X)
    stil_tally(&scanner->unloaded, 1, place);
  else if (flushed != strobe->value)
    stil_fail(place, "E189",
              "after %d shifts \"%s\" is expected to differ from what was shifted into its chain",
              shifts, application->netlist->outputs[strobe->output].name);
}

int stil_scanner_add(StilScanner *scanner, const StilVector *vector) {
  const Application *application = scanner->application;
  const Port *obstacle = vector->has_pulse ? shift_obstacle(application->netlist, vector) : NULL;
  if (obstacle && obstacle->role == ROLE_CLOCK)
    stil_fail(vector->place, "E190",
              "the chains do not shift here: the clock \"%s\" must pulse, from %d", obstacle->name,
              obstacle->shift_value);
  if (obstacle)
    stil_fail(vector->place, "E191",
              "the chains do not shift here: \"%s\" must stay at %d; see set_dft_signal",
              obstacle->name, obstacle->shift_value);
  scanner->call = vector->call;
  for (int i = 0; i < application->ins.count; i++) {
    int input = application->ins.items[i].port;
    scanner->given[i] += vector->sources[input] == SOURCE_PATTERN;
    if (vector->has_pulse)
      LIST_PUSH(scanner, scanner->shifted_in, vector->levels[input]);
  }
  int others = 0;
  for (int i = 0; i < vector->strobe_count; i++) {
    const StilStrobe *strobe = &vector->strobes[i];
    if (scanner->stream_to[strobe->output] == NO_STREAM)
      others++;
    else
      stil_scanner_expect(scanner, strobe, scanner->shifts + strobe->after_pulse, vector->place);
  }
  scanner->shifts += vector->has_pulse;
  return others;
}

static StilScan scan_under_way(const StilScanner *scanner) {
  return (StilScan){scanner->place, scanner->shifts, scanner->shifted_in.items,
                    .expected = scanner->unload};
}

static void keep_plain_load(StilScanner *scanner) {
  const Application *application = scanner->application;
  scanner->odd_chain = NO_STREAM;
  for (int chain = 0; chain < application->chains->count; chain++) {
    int length = application_chain_length(application, chain);
    int given = scanner->given[chain] > 0 ? scanner->given[chain] : scanner->shifts;
    if (given < length || given > application->shift_count || scanner->shifts < length) {
      scanner->odd_chain = chain;
      scanner->odd_length = given;
    }
    for (int bit = 0, shift = scanner->shifts - length; bit < length; bit++, shift++)
      scanner->load[application->chains->start[chain] + bit] =
          shift < 0 ? LOGIC_X : shifted_in(scanner, shift, chain);
  }
}

void stil_scanner_end(StilScanner *scanner) {
  StilScan scan = scan_under_way(scanner);
  if (scanner->codec)
    stil_codec_end_scan(scanner->codec, &scan);
  else
    keep_plain_load(scanner);
  scanner->scanning = false;
  scanner->loads++;
  scanner->load_place = scanner->place;
  scanner->shifts = scanner->shifted_in.count = 0;
  memset(scanner->unload, LOGIC_X, (size_t)scanner->application->outs.bits);
}

static bool is_own_chain_test(StilScanner *scanner) {
  Application *application = scanner->application;
  size_t cells = (size_t)application->netlist->cell_count;
  for (ChainTest test = CHAIN_TEST_0011; test <= CHAIN_TEST_UNIFORM; test++) {
    application->chain_test = test;
    application_select_chain_test(application, scanner->loads - 1);
    if (scanner->loads <= chain_test_loads(test, application->chains) &&
        memcmp(scanner->load, application->load, cells) == 0 &&
        memcmp(scanner->unload, application->unload, cells) == 0)
      return true;
  }
  return false;
}

/* Our own test of plain chains is no pattern, unless something in it is wrong for verify_patterns
 * to find. */
bool stil_scanner_check_flush(StilScanner *scanner) {
  StilScan scan = scan_under_way(scanner);
  if (scanner->codec)
    stil_codec_check_flush(scanner->codec, &scan, &scanner->unloaded);
  return scanner->codec ||
         stil_count_known(scanner->unload, scanner->application->outs.bits) == 0 ||
         is_own_chain_test(scanner);
}

void stil_scanner_fit_pattern(StilScanner *scanner, const Procedure *layout, uint8_t *pattern,
                              uint8_t *response) {
  const Application *application = scanner->application;
  const Netlist *netlist = application->netlist;
  if (scanner->codec) {
    StilScan scan = scan_under_way(scanner);
    stil_codec_fit_pattern(scanner->codec, &scan, procedure_load_bits(layout, pattern),
                           &scanner->unloaded);
    memcpy(&response[expected_of_unload(netlist, 0)], scanner->unload,
           (size_t)application->outs.bits);
    return;
  }
  if (scanner->odd_chain != NO_STREAM)
    stil_fail(scanner->load_place, "E188",
              "this loads %d values through \"%s\", but its chain has %d cells",
              scanner->odd_length,
              netlist->inputs[application->ins.items[scanner->odd_chain].port].name,
              application_chain_length(application, scanner->odd_chain));
  for (int at = 0; at < netlist->cell_count; at++) {
    const StreamPlace *place = &application->places[at];
    pattern[procedure_cell_column(layout, place->cell)] =
        logic_invert_if(scanner->load[at], place->load_inverted);
    response[response_of_cell(netlist, place->cell)] =
        logic_invert_if(scanner->unload[at], place->unload_inverted);
  }
}
