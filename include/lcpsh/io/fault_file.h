/* Fault lists: a line for each fault, such as "sa1 ND U12/Y". docs/reference/faults.md has the
 * format. */
#ifndef LCPSH_FAULT_FILE_H
#define LCPSH_FAULT_FILE_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/runtime.h"
#include "lcpsh/fault/faults.h"

/* Detected, undetectable, untestable under the procedure, and not detected. */
typedef enum { CLASS_DT, CLASS_UD, CLASS_AU, CLASS_ND, CLASS_COUNT } FaultClass;

typedef struct {
  int fault;
  FaultClass fault_class;
  bool equivalent; /* to the fault before it, whose class it has */
} ListedFault;

typedef struct {
  Defect defect; /* meaningful if there are faults */
  LIST(ListedFault) faults;
} FaultList;

/* "str", "stf", "sa0" or "sa1". */
const char *fault_type_word(Defect defect, int fault);

/* "DT", "UD", "AU" or "ND". */
const char *fault_class_word(FaultClass fault_class);

/* Fails if any line is not the netlist's. A fault may be listed more than once. */
FaultList *fault_file_read(void *owner, Runtime *runtime, const char *path, const Netlist *netlist);

/* `title` becomes a comment on the first line. */
void fault_file_write(void *scratch, Runtime *runtime, const char *path, const Netlist *netlist,
                      const FaultList *list, const char *title);

#endif
