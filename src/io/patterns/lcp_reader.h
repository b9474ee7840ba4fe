/* What the parts of the lcp reader share. */
#ifndef LCPSH_LCP_READER_H
#define LCPSH_LCP_READER_H

#include "pattern_formats.h"
#include "roster.h"

enum { SHOWN_WORD = 200 };

typedef struct {
  FileReader *file;
  const Netlist *netlist;
  const char *keyword;
  char *rest;       /* of the current line */
  unsigned stated;  /* a bit for each entry of header_statements that has been read */
  const char *from; /* the design that the file names, or NULL */
  Procedure *procedure;
  Roster inputs;
  Roster outputs;
  Roster cells;
  Roster channels; /* these two are empty without a codec */
  Roster scan_outs;
  IntList chain_starts;
  IntList chain_cells;
  bool *chained; /* for each cell */
  int version;
  bool one_at_a_time;
  IntList free_signals; /* the test signals that the file leaves free */
  PointIndex points;    /* made for the first exception */
} LcpReader;

/* lcp_codec.c. The statements of a compressed design. */

void lcp_fill_codec_rosters(LcpReader *reader);
void lcp_read_channel(LcpReader *reader);
void lcp_read_scan_output(LcpReader *reader);

/* Fails, with the mode to select, if the design is compressed and no channel has been listed. */
void lcp_need_channels(const LcpReader *reader);

/* lcp_words.c. Each fails, with the file and the line, if it does not find what it takes. */

bool lcp_has_word(LcpReader *reader);
char *lcp_take_word(LcpReader *reader, const char *what);
noreturn void lcp_reject_word(const LcpReader *reader, const char *word, const char *what);
void lcp_end_statement(LcpReader *reader);
void lcp_next_statement(LcpReader *reader);
bool lcp_is_statement(const LcpReader *reader, const char *keyword);
int lcp_take_number(LcpReader *reader, const char *what, int most);
const char *lcp_take_name(LcpReader *reader);

/* Returns the name's number in the roster. */
int lcp_take_known_name(LcpReader *reader, const Roster *roster);

/* Returns the first item of that name which the file has not listed yet. */
int lcp_take_item(LcpReader *reader, Roster *roster);

#endif
