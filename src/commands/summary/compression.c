#include "compression.h"
#include "schedule_report.h"

#include "lcpsh/base/text.h"

#include <inttypes.h>

int compression_bypass_shifts(const Codec *codec) {
  int pins = min_int(codec->channels.count, codec->scan_outs.count);
  return (codec_cell_count(codec) + pins - 1) / pins;
}

void compression_summarise(Call *call) {
  const Codec *codec = netlist_codec(state_netlist(&call->state));
  if (!codec)
    return;
  int plain = compression_bypass_shifts(codec);
  Text whole = {.owner = call->scratch};
  if (state_pattern_count(&call->state) > 0)
    text_printf(&whole, "; the test takes %" PRId64 " cycles",
                schedule_tester_cycles(&call->state));
  call_print(call,
             "  compression: %d chains behind %d input%s and %d output%s; a load takes %d cycles, "
             "against %d in bypass, a gain of %.1f%s",
             codec->chains->count, codec->channels.count, plural(codec->channels.count),
             codec->scan_outs.count, plural(codec->scan_outs.count), codec->shifts, plain,
             (double)plain / codec->shifts, whole.bytes ? whole.bytes : "");
}

void compression_note_modes(const State *state) {
  const ScanPlan *plan = state->design->plan;
  Text modes = {.owner = state->scratch};
  for (int i = 0; i < plan->modes.count; i++) {
    const ScanMode *mode = &plan->modes.items[i];
    text_printf(&modes, "%sat %d, %d %s chain%s of up to %d cell%s%s", i > 0 ? "; " : "",
                mode->level, mode->chains, mode->compressed ? "compressed" : "plain",
                plural(mode->chains), mode->longest, plural(mode->longest),
                mode->chosen ? ", which is chosen" : "");
  }
  if (plan->modes.count > 0)
    runtime_say(state->runtime, "N35",
                "%s selects the scan mode: %s. To choose, use read_spf or set_dft_signal -type "
                "test_mode",
                plan->modes.items[0].input, modes.bytes);
}

const char *compression_obstacle(void *owner, const ScanPlan *plan) {
  Text text = {.owner = owner};
  for (int i = 0; plan && !text.bytes && i < plan->violations.count; i++) {
    const Violation *violation = &plan->violations.items[i];
    if (violation->kind == VIOLATION_COMPRESSION)
      text_printf(&text, "the scan compression cannot be derived at net %s: %s; %s",
                  violation->name, violation->cause, violation->cure);
  }
  return text.bytes;
}

void compression_need_derived(const State *state) {
  const char *obstacle = compression_obstacle(state->scratch, state->design->plan);
  if (obstacle && 2 * state_netlist(state)->cell_count < state->design->plan->flip_flops)
    fail(ERROR_STATE, "E600", "%s", obstacle);
}

void compression_refuse_option(const Call *call, const char *option, const char *why) {
  if (netlist_codec(state_netlist(&call->state)))
    fail(ERROR_STATE, "E551",
         "%s is not for compressed chains, since %s: select the bypass mode, with read_spf or "
         "set_dft_signal -type test_mode",
         option, why);
}

void compression_refuse(const Call *call, const char *why) {
  compression_refuse_option(call, call->command->name, why);
}
