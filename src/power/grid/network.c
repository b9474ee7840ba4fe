/* From conductors to a network: a node at each contact, and then only those that matter. */
#include "conductors.h"

#include "lcpsh/base/order.h"
#include "lcpsh/base/text.h"

#include <stdlib.h>

/* Anything less is a short, which would spoil the matrix. */
static const double least_ohms = 1e-7;

typedef struct {
  Metal *metal;
  const Layout *layout;
  Runtime *runtime;
  LIST(Contact) points; /* in order, each once. Point `points.count` is the source. */
  int *parent;          /* a forest of the points that are one node */
  LIST(Resistor) edges; /* between the roots of that */
  bool *is_fed;         /* for each root: a source reaches it */
  bool *is_kept;        /* or it must stay a node */
} Network;

static int compare_contacts(const void *first, const void *second) {
  const Contact *a = first;
  const Contact *b = second;
  return a->conductor != b->conductor ? a->conductor - b->conductor
                                      : (a->along > b->along) - (a->along < b->along);
}

static int point_of(const Network *network, Contact contact) {
  const Contact *found = bsearch(&contact, network->points.items, (size_t)network->points.count,
                                 sizeof contact, compare_contacts);
  return (int)(found - network->points.items);
}

static int root_of(int *parent, int item) {
  while (parent[item] != item)
    item = parent[item] = parent[parent[item]];
  return item;
}

/* The higher root wins, so the source stays one. */
static void unite(int *parent, int a, int b) {
  a = root_of(parent, a);
  b = root_of(parent, b);
  parent[min_int(a, b)] = max_int(a, b);
}

/* Every conductor has a point, so that a floating one is found. */
static void list_points(Network *network) {
  const Metal *metal = network->metal;
  for (int i = 0; i < metal->conductors.count; i++) {
    const Conductor *conductor = &metal->conductors.items[i];
    LIST_PUSH(network, network->points,
              (Contact){i, along_of(conductor, conductor->shape.box.low)});
  }
  for (int i = 0; i < 2 * metal->links.count; i++)
    LIST_PUSH(network, network->points, metal->links.items[i / 2].ends[i % 2]);
  for (int i = 0; i < 2 * metal->fed.count; i++)
    LIST_PUSH(network, network->points, metal->fed.items[i / 2].ends[i % 2]);
  for (int i = 0; i < 2 * network->layout->components.count; i++)
    if (metal->taps[i].conductor >= 0)
      LIST_PUSH(network, network->points, metal->taps[i]);
  Contact *points = network->points.items;
  if (points)
    qsort(points, (size_t)network->points.count, sizeof *points, compare_contacts);
  int kept = 0;
  for (int i = 0; i < network->points.count; i++)
    if (kept == 0 || compare_contacts(&points[kept - 1], &points[i]) != 0)
      points[kept++] = points[i];
  network->points.count = kept;
  network->parent = order_identity(network, kept + 1);
}

static void add_edge(Network *network, int a, int b, double ohms) {
  if (ohms < least_ohms)
    unite(network->parent, a, b);
  else
    LIST_PUSH(network, network->edges, (Resistor){a, b, ohms});
}

/* Returns the name of a layer that has no resistance, or NULL. */
static const char *add_strips(Network *network) {
  const Metal *metal = network->metal;
  for (int point = 0; point < network->points.count; point++) {
    const Contact *own = &network->points.items[point];
    const Conductor *conductor = &metal->conductors.items[own->conductor];
    if (conductor->kind == CONDUCTOR_PAD)
      unite(network->parent, point, network->points.count);
    if (point == 0 || own[-1].conductor != own->conductor)
      continue;
    Box box = conductor->shape.box;
    Length width = conductor->is_vertical ? box.high.x - box.low.x : box.high.y - box.low.y;
    double square = metal->layer_ohms[conductor->shape.layer];
    if (square == 0)
      return network->layout->technology.layers.items[conductor->shape.layer].name;
    add_edge(network, point - 1, point,
             square * (double)(own->along - own[-1].along) / (double)width);
  }
  return NULL;
}

static void add_links(Network *network) {
  const Metal *metal = network->metal;
  for (int i = 0; i < metal->links.count; i++) {
    const Link *link = &metal->links.items[i];
    add_edge(network, point_of(network, link->ends[0]), point_of(network, link->ends[1]),
             link->ohms);
  }
  for (int i = 0; i < metal->fed.count; i++) {
    runtime_poll(network->runtime);
    int last = point_of(network, metal->fed.items[i].ends[1]);
    for (int point = point_of(network, metal->fed.items[i].ends[0]); point <= last; point++)
      unite(network->parent, point, network->points.count);
  }
}

/* Leaves the edges between different nodes that a source reaches. */
static void find_fed(Network *network) {
  int source = network->points.count;
  int *pieces = mem_copy(network, network->parent, source + 1, sizeof(int));
  for (int i = 0; i < network->edges.count; i++)
    unite(pieces, network->edges.items[i].a, network->edges.items[i].b);
  network->is_fed = MEM_ARRAY(network, bool, source + 1);
  for (int point = 0; point <= source; point++)
    network->is_fed[point] = root_of(pieces, point) == source;
  int kept = 0;
  for (int i = 0; i < network->edges.count; i++) {
    Resistor edge = network->edges.items[i];
    edge =
        (Resistor){root_of(network->parent, edge.a), root_of(network->parent, edge.b), edge.ohms};
    if (edge.a != edge.b && network->is_fed[edge.a])
      network->edges.items[kept++] = edge;
  }
  network->edges.count = kept;
  mem_free(pieces);
}

static void describe_pieces(const Network *network, Grid *grid) {
  for (int point = 0; point < network->points.count; point++) {
    const Conductor *conductor =
        &network->metal->conductors.items[network->points.items[point].conductor];
    if (conductor->kind == CONDUCTOR_PAD)
      continue;
    grid->has_source[conductor->is_power] |= network->is_fed[point];
    if (network->is_fed[point] || conductor->net == NO_NET_NAME || grid->floating)
      continue;
    Text text = {.owner = grid};
    Spot centre = box_centre(conductor->shape.box);
    text_printf(&text, "%.200s on %.200s at (%g, %g)",
                names_text(network->layout->net_names, conductor->net),
                network->layout->technology.layers.items[conductor->shape.layer].name,
                length_microns(centre.x), length_microns(centre.y));
    grid->floating = text.bytes;
  }
}

/* The edges at each point, as they were before any was joined to another. An edge that has gone has
 * no resistance, and `heir` leads from it to the one that took its place, if any did. */
typedef struct {
  Groups at;
  int *heir;
  int *degree;
} Incidence;

/* A point that carries no current of its own goes if it has one edge, or two in series. Returns the
 * neighbour that has lost an edge by that, or -1. */
static int bypass_point(Network *network, const Incidence *all, int point) {
  if (network->is_kept[point] || all->degree[point] == 0 || all->degree[point] > 2)
    return -1;
  int found[2] = {0};
  for (int i = all->at.start[point], count = 0; count < all->degree[point]; i++) {
    found[count] = found[1] = root_of(all->heir, all->at.items[i] / 2);
    count += network->edges.items[found[count]].ohms > 0;
  }
  Resistor *edge = &network->edges.items[found[0]];
  Resistor *other = &network->edges.items[found[1]];
  int near = edge->a == point ? edge->b : edge->a;
  int far = other->a == point ? other->b : other->a;
  int lost = all->degree[point];
  all->degree[point] = 0;
  if (near == far) {
    all->degree[near] -= lost;
    edge->ohms = other->ohms = 0;
    return near;
  }
  *edge = (Resistor){near, far, edge->ohms + other->ohms};
  other->ohms = 0;
  all->heir[found[1]] = found[0];
  return -1;
}

static void simplify(Network *network) {
  int points = network->points.count + 1;
  int *ends = MEM_ARRAY(network, int, 2 * (int64_t)network->edges.count);
  Incidence all = {.heir = order_identity(ends, network->edges.count),
                   .degree = MEM_ARRAY(ends, int, points)};
  for (int i = 0; i < 2 * network->edges.count; i++) {
    ends[i] = i % 2 ? network->edges.items[i / 2].b : network->edges.items[i / 2].a;
    all.degree[ends[i]]++;
  }
  all.at = order_groups(ends, ends, NULL, 2 * network->edges.count, points);
  for (int point = 0; point < points; point++)
    for (int next = point; next >= 0;)
      next = bypass_point(network, &all, next);
  mem_free(ends);
}

/* `number` has 1 + the node of each root that has one. */
static int node_of(const Network *network, Grid *grid, int *number, int root) {
  if (root == network->points.count)
    return GRID_SOURCE;
  if (number[root] == 0) {
    int conductor = network->points.items[root].conductor;
    grid->is_power[grid->node_count] = network->metal->conductors.items[conductor].is_power;
    number[root] = ++grid->node_count;
  }
  return number[root] - 1;
}

static void number_nodes(Network *network, Grid *grid) {
  int *number = MEM_ARRAY(network, int, network->points.count);
  grid->is_power = MEM_ARRAY(grid, bool, network->points.count);
  network->is_kept = MEM_ARRAY(network, bool, network->points.count + 1);
  network->is_kept[network->points.count] = true;
  for (int i = 0; i < 2 * network->layout->components.count; i++) {
    Contact tap = network->metal->taps[i];
    int root = tap.conductor < 0 ? -1 : root_of(network->parent, point_of(network, tap));
    bool is_fed = root >= 0 && network->is_fed[root];
    grid->taps[i / 2].node[i % 2] = is_fed ? node_of(network, grid, number, root) : GRID_CUT_OFF;
    if (is_fed)
      network->is_kept[root] = true;
  }
  simplify(network);
  for (int i = 0; i < network->edges.count; i++) {
    Resistor edge = network->edges.items[i];
    if (edge.ohms == 0)
      continue;
    int a = node_of(network, grid, number, edge.a);
    int b = node_of(network, grid, number, edge.b);
    LIST_PUSH(grid, grid->resistors, (Resistor){max_int(a, b), min_int(a, b), edge.ohms});
  }
}

Grid *grid_create(void *owner, Runtime *runtime, const Layout *layout,
                  const SupplySettings *settings) {
  Grid *grid = MEM_NEW(owner, Grid);
  Network *network = MEM_NEW(grid, Network);
  *network =
      (Network){metal_gather(network, runtime, layout, settings), layout, .runtime = runtime};
  metal_link_overlaps(network->metal, runtime);
  list_points(network);
  grid->unknown_layer = add_strips(network);
  if (!grid->unknown_layer) {
    add_links(network);
    find_fed(network);
    describe_pieces(network, grid);
    grid->taps = MEM_ARRAY(grid, CellNodes, layout->components.count);
    number_nodes(network, grid);
  }
  mem_free(network);
  runtime_poll(runtime);
  grid->factor = grid_factorise(grid, grid->taps ? layout->components.count : 0);
  return grid;
}
