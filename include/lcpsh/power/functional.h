/* Launch power in real use. A sample is the inputs and the scan cells just before a clock pulse,
 * and a cycle's power is that of going from one sample to the next. docs/reference/functional.md
 * has the rules. */
#ifndef LCPSH_FUNCTIONAL_H
#define LCPSH_FUNCTIONAL_H

#include "lcpsh/power/module_power.h"

typedef struct {
  Runtime *runtime;
  const Netlist *netlist;
  const PowerMetric *metric;
  int depth;        /* as for module_power() */
  bool keep_cycles; /* list each cycle's power */
} FunctionalJob;

typedef struct {
  int64_t cycles;
  int64_t peak_time;        /* of the pulse that starts the first cycle with the peak */
  int64_t unknown_cycles;   /* those in which an input or a cell was X */
  const char *unknown_name; /* of the last that was */
  ModulePowers *modules;
  LIST(int64_t) power; /* if the job asks for it */
  const char *scope;   /* these two are of a dump only */
  const char *timescale;
} FunctionalResult;

typedef struct {
  int64_t cycles;
  uint64_t seed;
  double activity;       /* the chance that a free input changes in a cycle */
  const uint8_t *held;   /* for each input: its constant value, or LOGIC_X */
  const uint8_t *resets; /* for each input: the value by which it resets the design, or LOGIC_X */
} RandomUse;

/* Resets the design, and then simulates it with random inputs. Time counts the cycles from 0. */
FunctionalResult *functional_from_random(void *owner, const FunctionalJob *job,
                                         const RandomUse *use);

#endif
