#include "cover.h"

#include "lcpsh/order.h"

#include <string.h>

Sets *sets_create(void *owner) {
  Sets *sets = MEM_NEW(owner, Sets);
  LIST_PUSH(sets, sets->start, 0);
  return sets;
}

void sets_add(Sets *sets, const int *members, int size) {
  for (int i = 0; i < size; i++)
    LIST_PUSH(sets, sets->members, members[i]);
  LIST_PUSH(sets, sets->start, sets->members.count);
  sets->count++;
}

/* A row or a column of the table. */
typedef struct {
  int *crossings;     /* ascending; the dropped ones stay until tidy() */
  int count;          /* of crossings; 0 once the line is dropped */
  bool shrunk;        /* a crossing has been dropped since tidy() */
  bool unchecked;     /* a crossing has been dropped since the last test for dominance */
  uint64_t signature; /* bit c % 64 for each crossing c */
} TableLine;

typedef struct {
  TableLine *lines;
  int *live; /* ascending */
  int live_count;
} TableSide;

typedef struct {
  Runtime *runtime;
  TableSide rows;
  TableSide columns;
  int *common; /* room for a row */
} Table;

static TableSide side_create(void *owner, Groups crossings, int count) {
  TableSide side = {MEM_ARRAY(owner, TableLine, count), order_identity(owner, count), count};
  for (int line = 0; line < count; line++)
    side.lines[line] = (TableLine){.crossings = crossings.items + crossings.start[line],
                                   .count = crossings.start[line + 1] - crossings.start[line],
                                   .shrunk = true,
                                   .unchecked = true};
  return side;
}

static Table *table_create(void *owner, Runtime *runtime, const Sets *rows, int column_count) {
  Table *table = MEM_NEW(owner, Table);
  int entries = rows->members.count;
  int *entry_row = MEM_ARRAY(table, int, entries);
  for (int row = 0; row < rows->count; row++)
    for (int entry = rows->start.items[row]; entry < rows->start.items[row + 1]; entry++)
      entry_row[entry] = row;
  Groups by_column = order_groups(table, rows->members.items, entry_row, entries, column_count);
  mem_free(entry_row);
  Groups by_row = {rows->start.items, mem_copy(table, rows->members.items, entries, sizeof(int))};
  table->runtime = runtime;
  table->rows = side_create(table, by_row, rows->count);
  table->columns = side_create(table, by_column, column_count);
  table->common = MEM_ARRAY(table, int, column_count);
  return table;
}

static void drop(TableLine *line, const TableSide *across) {
  for (int i = 0; i < line->count; i++) {
    TableLine *crossing = &across->lines[line->crossings[i]];
    crossing->shrunk = crossing->unchecked = true;
  }
  line->count = 0;
}

/* Takes dropped crossings out of the side's lines, and empty lines out of its list. */
static void tidy(TableSide *side, const TableSide *across) {
  int live_count = 0;
  for (int i = 0; i < side->live_count; i++) {
    TableLine *line = &side->lines[side->live[i]];
    if (line->shrunk) {
      int count = 0;
      line->signature = 0;
      for (int k = 0; k < line->count; k++) {
        if (across->lines[line->crossings[k]].count > 0) {
          line->signature |= UINT64_C(1) << (line->crossings[k] & 63);
          line->crossings[count++] = line->crossings[k];
        }
      }
      line->count = count;
      line->shrunk = false;
    }
    if (line->count > 0)
      side->live[live_count++] = side->live[i];
  }
  side->live_count = live_count;
}

static void tidy_table(Table *table) {
  tidy(&table->rows, &table->columns);
  tidy(&table->columns, &table->rows);
}

static void take_row(Table *table, int row, IntList *chosen) {
  TableLine *line = &table->rows.lines[row];
  for (int i = 0; i < line->count; i++)
    drop(&table->columns.lines[line->crossings[i]], &table->rows);
  line->count = 0;
  LIST_PUSH(chosen, *chosen, row);
}

static bool take_essential_rows(Table *table, IntList *chosen) {
  int before = chosen->count;
  for (int i = 0; i < table->columns.live_count; i++) {
    const TableLine *column = &table->columns.lines[table->columns.live[i]];
    if (column->count == 1)
      take_row(table, column->crossings[0], chosen);
  }
  return chosen->count > before;
}

static int largest_row(const TableSide *rows) {
  int best = rows->live[0];
  for (int i = 1; i < rows->live_count; i++)
    if (rows->lines[rows->live[i]].count > rows->lines[best].count)
      best = rows->live[i];
  return best;
}

/* Writes to `common` those of the ascending `items` that cross `line`, and returns how many. */
static int intersect(const TableLine *line, const int *items, int count, int *common) {
  int found = 0;
  for (int i = 0, k = 0; i < count && k < line->count;) {
    int item = items[i];
    int crossing = line->crossings[k];
    if (item == crossing)
      common[found++] = item;
    i += item <= crossing;
    k += crossing <= item;
  }
  return found;
}

/* Does another row hold all of this one's columns? Only the rows of its rarest column can. */
static bool row_is_dominated(const Table *table, int row) {
  const TableLine *line = &table->rows.lines[row];
  const TableLine *rarest = &table->columns.lines[line->crossings[0]];
  for (int i = 1; i < line->count; i++)
    if (table->columns.lines[line->crossings[i]].count < rarest->count)
      rarest = &table->columns.lines[line->crossings[i]];
  for (int i = 0; i < rarest->count; i++) {
    const TableLine *other = &table->rows.lines[rarest->crossings[i]];
    if (!(line->signature & ~other->signature) &&
        other->count >= line->count + (rarest->crossings[i] >= row) &&
        intersect(other, line->crossings, line->count, table->common) == line->count)
      return true;
  }
  return false;
}

/* A line can become part of another only by shrinking, so only unchecked lines are tested. */
static void drop_dominated_rows(Table *table) {
  for (int i = 0; i < table->rows.live_count; i++) {
    TableLine *line = &table->rows.lines[table->rows.live[i]];
    if (!line->unchecked)
      continue;
    runtime_poll(table->runtime);
    line->unchecked = false;
    if (row_is_dominated(table, table->rows.live[i]))
      drop(line, &table->columns);
  }
}

/* A column dominates another if it is in all the other's rows: covering the other covers it. */
static void drop_dominating_columns(Table *table) {
  for (int i = 0; i < table->columns.live_count; i++) {
    int column = table->columns.live[i];
    TableLine *line = &table->columns.lines[column];
    if (!line->unchecked || line->count == 0)
      continue;
    line->unchecked = false;
    const TableLine *first = &table->rows.lines[line->crossings[0]];
    int count = first->count;
    memcpy(table->common, first->crossings, (size_t)count * sizeof(int));
    for (int k = 1; k < line->count && count > 1; k++)
      count =
          intersect(&table->rows.lines[line->crossings[k]], table->common, count, table->common);
    for (int k = 0; k < count; k++)
      if (table->common[k] != column)
        drop(&table->columns.lines[table->common[k]], &table->rows);
  }
}

IntList *cover_choose(void *owner, Runtime *runtime, const Sets *rows, int column_count) {
  IntList *chosen = MEM_NEW(owner, IntList);
  Table *table = table_create(chosen, runtime, rows, column_count);
  for (tidy_table(table); table->columns.live_count > 0; tidy_table(table)) {
    runtime_poll(runtime);
    runtime_say(runtime, MESSAGE_PROGRESS, "cover: %d cubes left", table->columns.live_count);
    if (!take_essential_rows(table, chosen))
      take_row(table, largest_row(&table->rows), chosen);
    tidy_table(table);
    drop_dominated_rows(table);
    tidy_table(table);
    drop_dominating_columns(table);
  }
  mem_free(table);
  return chosen;
}
