/* Adds the decompressor, the compactor and the bypass that docs/reference/compression.md describes.
 */
#include "codec_taps.h"
#include "editor.h"

#include "lcpsh/base/text.h"

typedef struct {
  Editor *editor;
  const CodecSite *site;
  Control *bypass;
  int clock; /* it rises as a pulse starts */
} Builder;

static void work_on(const Builder *self, Purpose purpose, const char *part, int number) {
  Text name = {.owner = self->editor};
  text_printf(&name, "test_%s%d", part, number);
  gate_kit_work_in(self->editor->kit, TOP_SCOPE, name.bytes);
  gate_kit_serve(self->editor->kit, purpose);
}

static int add_stage(const Builder *self, int data) {
  Editor *editor = self->editor;
  AddedFlipFlop cell = gate_kit_flip_flop(editor->kit, self->clock, editor->scan_enable);
  *editor_net(editor, (PinOf){cell.instance, cell.data}) = data;
  return cell.output;
}

/* A balanced tree. It uses up `nets`, of which there is at least one. */
static int add_parity(GateKit *kit, int *nets, int count) {
  for (; count > 1; count = (count + 1) / 2)
    for (int i = 0; i < count; i += 2)
      nets[i / 2] = i + 1 < count ? gate_kit_parity(kit, nets[i], nets[i + 1]) : nets[i];
  return nets[0];
}

/* The last chain of a channel's run in bypass. */
static int last_chain_of(const CodecSite *site, int channel) {
  return (int)(((int64_t)site->chain_count * (channel + 1) - 1) / site->channels);
}

static void add_decompressor(const Builder *self) {
  const CodecSite *site = self->site;
  GateKit *kit = self->editor->kit;
  CodecTaps taps =
      codec_taps_to_load(self->editor, self->editor->runtime, site->chain_count, site->channels);
  int room = taps.stages + 1;
  int *nets = MEM_ARRAY(self->editor, int, (int64_t)site->channels *room);
  int *stages =
      MEM_ARRAY(self->editor, int, site->channels); /* as far as the last that is tapped */
  for (int i = 0; i < TAPS_PER_CHAIN * site->chain_count; i++) {
    CodecTap tap = taps.of_chain[i / TAPS_PER_CHAIN][i % TAPS_PER_CHAIN];
    stages[tap.channel] = max_int(stages[tap.channel], tap.delay);
  }
  for (int at = 0; at < site->channels * room; at++) {
    work_on(self, FOR_DECOMPRESSOR, "decompressor", at / room);
    nets[at] = at % room == 0                  ? site->inputs[at / room]
               : at % room > stages[at / room] ? nets[at - 1]
                                               : add_stage(self, nets[at - 1]);
  }
  for (int chain = 0, channel = 0; chain < site->chain_count; chain++) {
    const CodecChain *own = &site->chains[chain];
    bool is_first = compression_starts_bypass(site->chain_count, site->channels, chain);
    int sources[TAPS_PER_CHAIN];
    for (int i = 0; i < TAPS_PER_CHAIN; i++)
      sources[i] = nets[taps.of_chain[chain][i].channel * room + taps.of_chain[chain][i].delay];
    work_on(self, FOR_DECOMPRESSOR, "load", chain);
    int load = add_parity(kit, sources, TAPS_PER_CHAIN);
    int plain = is_first ? nets[channel++ * room + taps.stages] : own->from_before;
    if (gate_kit_has_latch(kit)) { /* the cells' clocks come later than ours */
      editor_serve(self->editor, FOR_LOCK_UP);
      load = gate_kit_latch(kit, load, self->clock, false);
      plain = is_first ? gate_kit_latch(kit, plain, self->clock, false) : plain;
    }
    editor_serve(self->editor, FOR_BYPASS);
    gate_kit_select(kit, self->bypass, load, plain);
    gate_kit_redirect(kit, own->start);
  }
  self->editor->result.added[FOR_DECOMPRESSOR].count = site->chain_count;
}

/* The parity of the chains that have a tap there; NO_NET if none has. */
static int add_injection(const Builder *self, const Groups *tapping, int place) {
  int count = tapping->start[place + 1] - tapping->start[place];
  int *nets = MEM_ARRAY(self->editor, int, count);
  for (int i = 0; i < count; i++)
    nets[i] = self->site->chains[tapping->items[tapping->start[place] + i] / TAPS_PER_CHAIN].end;
  return count > 0 ? add_parity(self->editor->kit, nets, count) : NO_NET;
}

/* A capture clears the registers, so that what the last unload left in them hides nothing. */
static int add_compactor_output(const Builder *self, const Groups *tapping, int stages,
                                int channel) {
  GateKit *kit = self->editor->kit;
  int net = self->site->chains[last_chain_of(self->site, channel)].end;
  for (int delay = stages; delay >= 0; delay--) {
    work_on(self, FOR_COMPACTOR, "compactor", channel);
    if (delay < stages)
      net = add_stage(self,
                      gate_kit_and(kit, net, gate_kit_level(kit, self->editor->scan_enable, true)));
    int injected = add_injection(self, tapping, channel * (stages + 1) + delay);
    gate_kit_serve(kit, FOR_BYPASS);
    if (delay == stages)
      net = injected == NO_NET ? gate_kit_and(kit, net, gate_kit_level(kit, self->bypass, true))
                               : gate_kit_select(kit, self->bypass, injected, net);
    else if (injected != NO_NET)
      net = gate_kit_parity(kit, net, gate_kit_force(kit, self->bypass, injected, false));
  }
  return net;
}

static void add_compactor(const Builder *self, int *outputs) {
  const CodecSite *site = self->site;
  Editor *editor = self->editor;
  CodecTaps taps = codec_taps_to_unload(editor, editor->runtime, site->chain_count, site->channels);
  int count = TAPS_PER_CHAIN * site->chain_count;
  int *place = MEM_ARRAY(editor, int, count);
  for (int i = 0; i < count; i++) {
    CodecTap tap = taps.of_chain[i / TAPS_PER_CHAIN][i % TAPS_PER_CHAIN];
    place[i] = tap.channel * (taps.stages + 1) + tap.delay;
  }
  Groups tapping = order_groups(editor, place, NULL, count, site->channels * (taps.stages + 1));
  for (int channel = 0; channel < site->channels; channel++)
    outputs[channel] = add_compactor_output(self, &tapping, taps.stages, channel);
  editor->result.added[FOR_COMPACTOR].count = site->chain_count;
}

void compression_add(Editor *editor, const CodecSite *site, int *outputs) {
  int bit = editor->options->bypass >= 0 ? editor->options->bypass
                                         : test_port_add(editor, "test_bypass", -1, NO_NET);
  test_port_declare(editor, (DftSignal){bit, ROLE_TEST_MODE, LOGIC_0});
  Builder self = {editor, site,
                  gate_kit_control(editor->kit, test_port_hookup(editor, bit), true, "test_bypass"),
                  site->clock.net};
  LIST_PUSH(editor, editor->controls, self.bypass);
  work_on(&self, FOR_DECOMPRESSOR, "decompressor", 0);
  if (site->clock.level)
    self.clock = gate_kit_not(editor->kit, self.clock);
  add_decompressor(&self);
  add_compactor(&self, outputs);
}
