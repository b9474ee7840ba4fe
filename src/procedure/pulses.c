#include "lcpsh/procedure/pulses.h"

#include "lcpsh/procedure/columns.h"

static bool clocks_clash(const Procedure *procedure, int a, int b) {
  return domains_clash(procedure->domains, a, b, procedure_at_speed(procedure));
}

static bool any_clash(const Procedure *procedure) {
  for (int a = 0; procedure->domains && a < procedure->domains->clock_count; a++)
    for (int b = 0; b < a; b++)
      if (clocks_clash(procedure, a, b))
        return true;
  return false;
}

PulseRequests pulse_requests(void *owner, const Procedure *procedure) {
  const Domains *domains = procedure->domains;
  int clocks = procedure->controller_count == 0 && any_clash(procedure) ? domains->clock_count : 0;
  PulseRequests requests = {procedure, clocks, 0, MEM_ARRAY(owner, int, 2 * (int64_t)clocks)};
  for (int vector = 0; vector <= procedure_has_second_vector(procedure); vector++)
    for (int forced = 1; forced >= 0; forced--)
      for (int clock = 0; clock < clocks; clock++)
        if ((procedure_input_mode(procedure, domains->input[clock]) == INPUT_ONE) == forced)
          requests.clock[requests.count++] = clock;
  return requests;
}

static bool requests_clash(const PulseRequests *requests, int a, int b) {
  return clocks_clash(requests->procedure, requests->clock[a], requests->clock[b]);
}

void pulse_rivals(const PulseRequests *requests, int request, void *owner, IntList *rivals) {
  int clocks = requests->clock_count;
  int first = request - request % clocks;
  rivals->count = 0;
  for (int place = first; place < first + clocks; place++)
    for (int rival = place; rival >= 0; rival -= clocks)
      if (rival < request && requests_clash(requests, request, rival))
        LIST_PUSH(owner, *rivals, rival);
}

/* Decides the requests whose bit is `asking`. Those that it grants join `granted`. */
static void grant(const PulseRequests *requests, Patterns *patterns, int row, uint8_t asking,
                  IntList *granted) {
  for (int request = 0; request < requests->count; request++) {
    int column =
        procedure_input_column(requests->procedure, pulse_request_input(requests, request),
                               request < requests->clock_count ? PULSE_LAUNCH : PULSE_CAPTURE);
    if (patterns_get(patterns, row, column) != asking)
      continue;
    bool yields = false;
    for (int other = 0; other < granted->count && !yields; other++)
      yields = requests_clash(requests, request, granted->items[other]);
    patterns_set(patterns, row, column, !yields);
    if (!yields)
      granted->items[granted->count++] = request;
  }
}

void pulses_settle(const Procedure *procedure, Patterns *patterns) {
  void *scratch = mem_scope(patterns);
  PulseRequests requests = pulse_requests(scratch, procedure);
  IntList granted = {.items = MEM_ARRAY(scratch, int, requests.count)};
  for (int row = 0; requests.count > 0 && row < patterns->count; row++) {
    granted.count = 0;
    grant(&requests, patterns, row, LOGIC_1, &granted);
    grant(&requests, patterns, row, LOGIC_X, &granted);
  }
  mem_free(scratch);
}
