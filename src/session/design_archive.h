/* Designs and libraries in an archive. docs/contributing/session_format.md gives the format. */
#ifndef LCPSH_DESIGN_ARCHIVE_H
#define LCPSH_DESIGN_ARCHIVE_H

#include "lcpsh/base/archive.h"
#include "lcpsh/design/circuit.h"
#include "lcpsh/session/state.h"

/* A netlist that was read from a .bench file. It comes back with the same numbering. */
void archive_put_netlist(Archive *archive, const Netlist *netlist);
Netlist *archive_get_netlist(Archive *archive, void *owner);

/* A library and those before it, which it then owns. It may be NULL. */
void archive_put_libraries(Archive *archive, const Library *last);
Library *archive_get_libraries(Archive *archive, void *owner);

/* `libraries` are those of the archive, and must outlive the circuit. */
void archive_put_circuit(Archive *archive, const Circuit *circuit, const Library *libraries);
Circuit *archive_get_circuit(Archive *archive, void *owner, const Library *libraries);

/* The last part of a circuit: its scopes, if it has any, and what refers to them. */
void archive_put_scopes(Archive *archive, const Circuit *circuit);
void archive_get_scopes(Archive *archive, Circuit *circuit);

void archive_put_energy(Archive *archive, EnergyCurve curve);
EnergyCurve archive_get_energy(Archive *archive, void *owner);

/* All but its grid, which is made again. */
void archive_put_physical(Archive *archive, const Physical *physical);
Physical archive_get_physical(Archive *archive, void *owner, const Circuit *circuit);

#endif
