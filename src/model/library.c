#include "lcpsh/library.h"

#include <string.h>

Library *library_create(void *owner, const char *name, const Library *earlier) {
  Library *library = MEM_NEW(owner, Library);
  library->name = mem_string(library, name);
  library->earlier = earlier;
  library->names = names_create(library);
  return library;
}

CellType *library_add(Library *library, const char *name) {
  CellType *type = MEM_NEW(library, CellType);
  int index = names_add(library->names, name);
  type->name = names_text(library->names, index);
  if (index == library->types.count)
    LIST_PUSH(library, library->types, type);
  library->types.items[index] = type;
  return type;
}

const CellType *library_find(const Library *library, const char *name) {
  for (; library; library = library->earlier) {
    int index = names_find(library->names, name);
    if (index != NO_NAME)
      return library->types.items[index];
  }
  return NULL;
}

int cell_find_pin(const CellType *type, const char *name) {
  for (int pin = 0; pin < type->pin_count; pin++)
    if (strcmp(type->pins[pin].name, name) == 0)
      return pin;
  return -1;
}
