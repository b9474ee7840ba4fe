/* The statements of shapes and vias, which LEF and DEF share. */
#ifndef LCPSH_LAYOUT_GEOMETRY_H
#define LCPSH_LAYOUT_GEOMETRY_H

#include "lcpsh/design/layout.h"
#include "words.h"

typedef struct {
  Words *words;
  Technology *technology;
  void *owner; /* of the technology's parts */
  double unit; /* the Lengths in one of the file's */
  Spot last;   /* the point for which a `*` stands */
} Geometry;

Length geometry_length(Geometry *geometry);

/* With or without parentheses. */
Spot geometry_point(Geometry *geometry);
bool geometry_at_point(const Geometry *geometry);

/* The box round two points or more, after any mask. */
Box geometry_box(Geometry *geometry);

/* Fails unless a LEF has defined it. */
int geometry_layer(Geometry *geometry);

/* A via that is being read. Start it with via_start(). */
typedef struct {
  ViaType type;
  bool is_generated;
  Spot cut_size;
  Spot spacing;
  Spot enclosures[2];
  Spot offsets[2];
  Spot origin;
  int rows;
  int columns;
} ViaDraft;

ViaDraft via_start(void);
void via_add_shape(const Geometry *geometry, ViaDraft *via, Shape shape);

/* Reads a parameter of a generated via, if one is next. */
bool via_read_parameter(Geometry *geometry, ViaDraft *via);

/* Puts it among the technology's. */
void via_finish(Geometry *geometry, const ViaDraft *via, const char *name);

#endif
