#include "stil_codec.h"

#include <string.h>

struct StilCodec {
  const StilProgram *program;
  const Codec *codec;
  CodecSim *sim;
  Trits *channels;
  Random random;
  bool cleared;         /* since the last load */
  int64_t forcing_call; /* the last that took inputs from the pattern */

  StilScan load; /* the last */
  bool load_cleared;
  bool flushed;        /* the simulator has run the scan operation under way */
  bool load_simulated; /* or it is as the last load left it */
  StilTally after_lead;
};

StilCodec *stil_codec_create(void *owner, const StilProgram *program) {
  const Codec *codec = program->application->codec;
  StilCodec *self = MEM_NEW(owner, StilCodec);
  *self = (StilCodec){program,
                      codec,
                      codec_sim_create(self, codec, codec->step),
                      MEM_ARRAY(self, Trits, codec->channels.count),
                      random_stream(0, 0),
                      .forcing_call = -1};
  return self;
}

bool stil_codec_take_vector(StilCodec *self, const StilVector *vector) {
  const Netlist *netlist = self->program->application->netlist;
  const uint8_t *clearing = self->codec->clearing;
  bool clears = clearing != NULL;
  bool acts = vector->has_pulse;
  bool does_more = false;
  for (int input = 0; clearing && input < netlist->input_count; input++) {
    bool is_reset = netlist->inputs[input].role == ROLE_RESET;
    uint8_t drive = !vector->pulsed[input] ? vector->levels[input]
                    : is_reset             ? logic_invert_if(vector->levels[input], true)
                                           : DRIVE_PULSE;
    bool active = drive == DRIVE_PULSE || (is_reset && drive != netlist->inputs[input].shift_value);
    clears &= clearing[input] == DRIVE_KEEP || clearing[input] == drive;
    acts |= active;
    does_more |= active && clearing[input] == DRIVE_KEEP;
    if (vector->sources[input] != SOURCE_ROUTINE)
      self->forcing_call = vector->call;
  }
  self->cleared = clears || (self->cleared && !vector->has_pulse);
  return clears && acts && !does_more && vector->call != self->forcing_call;
}

static uint8_t level_at(const StilCodec *self, const StilScan *scan, int shift, int channel) {
  return shift < scan->shifts ? scan->levels[(int64_t)shift * self->codec->channels.count + channel]
                              : LOGIC_X;
}

/* Is it as we would write it, up to the end of the lead? */
static bool starts_plainly(const StilCodec *self, const StilScan *scan, bool cleared) {
  for (int shift = 0; shift < self->codec->lead; shift++)
    for (int channel = 0; channel < self->codec->channels.count; channel++)
      if (level_at(self, scan, shift, channel) != LOGIC_0)
        return false;
  return cleared || !self->codec->clearing;
}

static void shift_once(StilCodec *self, const StilScan *scan, int shift) {
  runtime_poll(self->program->lexer->runtime);
  for (int channel = 0; channel < self->codec->channels.count; channel++)
    self->channels[channel] = trits_of(level_at(self, scan, shift, channel));
  codec_sim_shift(self->sim, self->channels);
}

/* From a state that is all X. */
static void simulate_load(StilCodec *self) {
  memset(self->sim->ring, 0, (size_t)codec_cell_count(self->codec) * sizeof(Trits));
  for (int i = 0; i < self->codec->registers.count; i++)
    self->sim->registers[i] = trits_of(LOGIC_X);
  if (self->load_cleared)
    codec_sim_start_load(self->sim);
  for (int shift = 0; shift < self->load.shifts; shift++)
    shift_once(self, &self->load, shift);
}

void stil_codec_check_flush(StilCodec *self, const StilScan *scan, StilTally *dropped) {
  const Codec *codec = self->codec;
  if (!self->load_simulated)
    simulate_load(self);
  if (self->cleared)
    codec_sim_start_load(self->sim);
  for (int shift = 0; shift < max_int(scan->shifts, codec->shifts); shift++) {
    if (shift < scan->shifts)
      shift_once(self, scan, shift);
    for (int out = 0; shift < codec->shifts && out < codec->scan_outs.count; out++) {
      uint8_t expected = scan->expected[out * codec->shifts + shift];
      uint8_t got =
          shift < scan->shifts ? trits_lane(codec_sim_scan_out(self->sim, out), 0) : LOGIC_X;
      stil_tally(dropped, expected != LOGIC_X && got == LOGIC_X, scan->place);
      if ((expected ^ got) == 1)
        stil_fail(scan->place, "E571",
                  "in shift %d \"%s\" is expected to be %d, but what was shifted in makes it %d",
                  shift,
                  self->program->application->netlist->outputs[codec->scan_outs.items[out]].name,
                  expected, got);
    }
  }
  self->flushed = true;
}

static noreturn void reject_load(const StilCodec *self, int cell, uint8_t got) {
  const StilScan *load = &self->load;
  const char *name = self->program->application->netlist->cells[cell].name;
  if (self->codec->clearing && !self->load_cleared)
    stil_fail(load->place, "E572", "no cycle clears the decompressor before this load");
  if (got == LOGIC_X && load->shifts < self->codec->shifts)
    stil_fail(load->place, "E573", "this load of %d shifts is too short to fill %s: give it %d",
              load->shifts, name, self->codec->shifts);
  stil_fail(load->place, "E574",
            "what this load leaves in %s depends on how it starts, and a pattern can only hold its "
            "last %d shifts, after %d with 0 on every channel",
            name, codec_channel_bits(self->codec), self->codec->lead);
}

static void check_load(StilCodec *self, const uint8_t *load_bits) {
  const Chains *chains = self->codec->chains;
  Patterns *row = patterns_create(self, self->codec->load->input_count);
  patterns_append(row, load_bits);
  const Patterns *loaded = logic_graph_apply(row, self->codec->load, row, 0);
  simulate_load(self);
  for (int chain = 0; chain < chains->count; chain++)
    for (int place = 0; place < chains_length(chains, chain); place++) {
      int cell = chains->cells[chains->start[chain] + place];
      uint8_t wanted = patterns_get(loaded, 0, cell);
      uint8_t got = trits_lane(codec_sim_cell(self->sim, chain, place), 0);
      if (wanted != LOGIC_X && wanted != got)
        reject_load(self, cell, got);
    }
  mem_free(row);
}

static Trits any_level(StilCodec *self) {
  uint64_t ones = random_next(&self->random);
  return (Trits){{~ones, ones}};
}

/* Only what differs from our own start of a load is X, so it shows in the bits that it reaches. */
static void drop_after_lead(StilCodec *self, const StilScan *scan) {
  const Codec *codec = self->codec;
  for (int at = 0; at < codec_cell_count(codec); at++)
    self->sim->ring[at] = any_level(self);
  for (int i = 0; i < codec->registers.count; i++)
    self->sim->registers[i] = codec->clearing ? trits_of(LOGIC_X) : any_level(self);
  if (self->cleared)
    codec_sim_start_load(self->sim);
  for (int shift = 0; shift < codec->shifts; shift++) {
    runtime_poll(self->program->lexer->runtime);
    for (int channel = 0; channel < codec->channels.count; channel++)
      self->channels[channel] =
          trits_of(level_at(self, scan, shift, channel) == LOGIC_0 ? LOGIC_0 : LOGIC_X);
    codec_sim_shift(self->sim, self->channels);
    for (int out = 0; out < codec->scan_outs.count; out++) {
      uint8_t *expected = &scan->expected[out * codec->shifts + shift];
      Trits got = codec_sim_scan_out(self->sim, out);
      if (*expected != LOGIC_X && (got.at[0] | got.at[1]) != UINT64_MAX) {
        stil_tally(&self->after_lead, 1, scan->place);
        *expected = LOGIC_X;
      }
    }
  }
}

void stil_codec_fit_pattern(StilCodec *self, const StilScan *scan, uint8_t *load_bits,
                            StilTally *dropped) {
  const Codec *codec = self->codec;
  int bits = codec_channel_bits(codec);
  for (int at = 0; at < codec->load->input_count; at++) {
    int shift = self->load.shifts - bits + at % bits;
    load_bits[at] = shift < 0 ? LOGIC_0 : level_at(self, &self->load, shift, at / bits);
  }
  if (self->load.shifts != codec->shifts || !starts_plainly(self, &self->load, self->load_cleared))
    check_load(self, load_bits);
  for (int at = 0; at < codec->unload->outputs.count; at++)
    if (scan->expected[at] != LOGIC_X && wire_is_x(codec->unload->outputs.items[at])) {
      stil_tally(dropped, 1, scan->place);
      scan->expected[at] = LOGIC_X;
    }
  if (!starts_plainly(self, scan, self->cleared))
    drop_after_lead(self, scan);
}

void stil_codec_end_scan(StilCodec *self, const StilScan *scan) {
  mem_free((void *)self->load.levels);
  self->load = *scan;
  self->load.levels =
      mem_copy(self, scan->levels, (int64_t)scan->shifts * self->codec->channels.count, 1);
  self->load_cleared = self->cleared;
  self->load_simulated = self->flushed;
  self->cleared = self->flushed = false;
}

void stil_codec_finish(const StilCodec *self) {
  stil_warn(self->program, &self->after_lead,
            "expected values that are not compared, since they depend on how the next load starts");
}
