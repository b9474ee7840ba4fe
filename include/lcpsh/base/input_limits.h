/* The limits on input files, which are well above real use. docs/reference/input_limits.md lists
 * them. */
#ifndef LCPSH_INPUT_LIMITS_H
#define LCPSH_INPUT_LIMITS_H

#include <limits.h>

/* Sizes are in megabytes, after decompression. */
enum {
  MAX_FILE_MB = 1 << 20,
  MAX_DESIGN_FILE_MB = 16 << 10, /* a netlist or a library */
  MAX_LAYOUT_FILE_MB = 64 << 10, /* LEF, DEF or SPEF */
  MAX_SDC_FILE_MB = 512,
  MAX_LINE_MB = 256,
  MAX_NAME_LENGTH = 8194, /* the largest truth table of a .bench file is a word as long */
};

enum {
  MAX_FANIN = 1 << 16,
  MAX_BUS_WIDTH = 1 << 20,
  /* Keeps signals, faults and the literals of a two-frame model within an int. */
  MAX_NETLIST_ITEMS = INT_MAX / 16,
};

/* Verilog. Macros or files that each use the next twice would otherwise take for ever. */
enum {
  MAX_INSTANCES = 10000000, /* these three are of the flattened design */
  MAX_NETS_AND_PINS = 100000000,
  MAX_NAME_BYTES = 2000000000,
  MAX_DIRECTIVE_NESTING = 64, /* of files and macros */
  MAX_INCLUDES = 10000,
  MAX_MACRO_EXPANSION = 1 << 22, /* bytes, on one line */
};

/* Verilog models of cells. A larger model is flattened, and a wider table is unsupported. */
enum {
  MAX_TABLE_ROWS = 4096,
  MAX_TABLE_INPUTS = 11,
  MAX_MODEL_PORTS = 256,
  MAX_MODEL_PARTS = 1024, /* gates and instances */
  MAX_MODEL_NESTING = 8,
  MAX_STATEMENT_NESTING = 200, /* in an always block */
};

/* Liberty. */
enum { MAX_CELL_PINS = 1 << 14, MAX_FUNCTION_TERMS = 1024, MAX_BANK_BITS = 256 };

/* STIL. Shifting takes longer in a larger design, so two limits grow with its scan cells. */
enum {
  MAX_STIL_INCLUDES = 500,
  MAX_STIL_NESTING = 32,            /* of loops, and of calls */
  MAX_STIL_OTHER_SIGNALS = 1 << 14, /* those that are no port */
  MAX_STIL_STEPS = 1 << 20,         /* that one statement of a Pattern block runs */
  MAX_STIL_STEPS_PER_CELL = 64,
  MAX_STIL_ROWS = 1024, /* the values that a call passes to one signal */
  MAX_STIL_ROWS_PER_CELL = 4,
};

/* A layout. The shapes are those of its special nets and pins, each via of an array counted. */
enum { MAX_LAYERS = 1000, MAX_COMPONENTS = 50000000, MAX_SHAPES = 50000000 };

enum { MAX_VCD_WIDTH = 1 << 24, MAX_VCD_NESTING = 1000 };

/* Tcl's parser recurses at each bracket. */
enum { MAX_SDC_NESTING = 1000, MAX_SDC_LIST_NESTING = 16, MAX_SDC_SOURCE_DEPTH = 16 };

#endif
