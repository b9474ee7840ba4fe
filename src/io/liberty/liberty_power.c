#include "liberty_power.h"

#include "lcpsh/base/file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_AXES = 3, MOST_POINTS = 64 };

typedef LIST(double) Numbers;

struct PowerTables {
  Runtime *runtime;
  const char *path;
  double farads;
  double joules;
  Names *template_names;
  LIST(const Statement *) templates;
  Numbers index;
  Numbers values;
  bool has_warned;
};

typedef struct {
  EnergyPoint points[MOST_POINTS];
  int count;
} Curve;

PowerTables *power_tables_create(void *owner, Runtime *runtime, const char *path,
                                 const Statement *library, double farads, double volts) {
  PowerTables *tables = MEM_NEW(owner, PowerTables);
  *tables = (PowerTables){runtime, path, farads, farads * volts * volts,
                          .template_names = names_create(tables)};
  for (const Statement *part = library->first; part; part = part->next)
    if (statement_is_group(part, "power_lut_template") &&
        names_add(tables->template_names, part->values[0]) == tables->templates.count)
      LIST_PUSH(tables, tables->templates, part);
  return tables;
}

/* False unless the attribute is there, and has numbers and nothing else. */
static bool read_numbers(PowerTables *tables, const Statement *attribute, Numbers *numbers) {
  numbers->count = 0;
  for (int value = 0; attribute && value < attribute->value_count; value++)
    for (const char *at = attribute->values[value]; *(at += strspn(at, BLANKS ","));) {
      char *end = NULL;
      double number = strtod(at, &end);
      if (end == at || !(fabs(number) < 1e30))
        return false;
      LIST_PUSH(tables, *numbers, number);
      at = end;
    }
  return numbers->count > 0;
}

static bool take_loads(const PowerTables *tables, Curve *curve) {
  curve->count = tables->index.count;
  for (int i = 0; i < curve->count && curve->count <= MOST_POINTS; i++) {
    curve->points[i].farads = tables->index.items[i] * tables->farads;
    if (i > 0 && curve->points[i].farads <= curve->points[i - 1].farads)
      return false;
  }
  return curve->count <= MOST_POINTS;
}

/* The row along the axis of the load, through the middle of the others. */
static bool read_table(PowerTables *tables, const Statement *table, Curve *curve) {
  static const char *const variables[] = {"variable_1", "variable_2", "variable_3"};
  static const char *const indices[] = {"index_1", "index_2", "index_3"};
  int known = names_find(tables->template_names, table->values[0]);
  const Statement *template = known == NO_NAME ? table : tables->templates.items[known];
  if (!read_numbers(tables, statement_attribute(table, "values"), &tables->values))
    return false;
  int64_t size = 1;
  int64_t first = 0;
  int64_t stride = 0;
  curve->count = 1;
  curve->points[0].farads = 0;
  for (int axis = MOST_AXES - 1; axis >= 0 && size <= tables->values.count; axis--) {
    const char *variable = statement_text(template, variables[axis]);
    const Statement *own = statement_attribute(table, indices[axis]);
    if (!variable)
      continue;
    if (!read_numbers(tables, own ? own : statement_attribute(template, indices[axis]),
                      &tables->index))
      return false;
    bool is_load = stride == 0 && strcmp(variable, "total_output_net_capacitance") == 0;
    if (is_load && !take_loads(tables, curve))
      return false;
    stride = is_load ? size : stride;
    first += is_load ? 0 : size * ((tables->index.count - 1) / 2);
    size *= tables->index.count;
  }
  for (int i = 0; size == tables->values.count && i < curve->count; i++)
    curve->points[i].joules = tables->values.items[first + i * stride] * tables->joules;
  return size == tables->values.count;
}

/* The sum takes the loads of the first table that has several. */
static void add_curve(Curve *sum, const Curve *curve, double share) {
  if (sum->count < 2) {
    double flat = energy_curve_at((EnergyCurve){sum->points, sum->count}, 0);
    for (sum->count = 0; sum->count < curve->count; sum->count++)
      sum->points[sum->count] = (EnergyPoint){curve->points[sum->count].farads, flat};
  }
  for (int i = 0; i < sum->count; i++)
    sum->points[i].joules +=
        share * energy_curve_at((EnergyCurve){curve->points, curve->count}, sum->points[i].farads);
}

static void add_group(PowerTables *tables, const Statement *group, Curve *sum) {
  for (const Statement *table = group->first; table; table = table->next) {
    bool is_both = statement_is_group(table, "power");
    if (!is_both && !statement_is_group(table, "rise_power") &&
        !statement_is_group(table, "fall_power"))
      continue;
    Curve curve;
    if (read_table(tables, table, &curve)) {
      add_curve(sum, &curve, is_both ? 1 : 0.5);
    } else if (!tables->has_warned) {
      tables->has_warned = true;
      runtime_say(tables->runtime, "W84",
                  "%s:%ld: this power table's values do not fit its indices, so the energy of "
                  "its cell is too low; there may be more",
                  tables->path, table->line);
    }
  }
}

/* Groups for different supply pins are parts of one energy, not alternatives. */
EnergyCurve power_tables_read(void *owner, PowerTables *tables, const Statement *pin) {
  Curve sum;
  sum.count = 0;
  int groups = 0;
  const char *supply = NULL;
  for (const Statement *group = pin->first; group && tables->farads > 0; group = group->next) {
    if (!statement_is_group(group, "internal_power"))
      continue;
    const char *own = statement_text(group, "related_pg_pin");
    supply = supply ? supply : own;
    groups += !own || strcmp(own, supply) == 0;
    add_group(tables, group, &sum);
  }
  for (int i = 0; i < sum.count; i++)
    sum.points[i].joules /= groups;
  return (EnergyCurve){sum.count > 0 ? mem_copy(owner, sum.points, sum.count, sizeof(EnergyPoint))
                                     : NULL,
                       sum.count};
}
