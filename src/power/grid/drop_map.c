#include "lcpsh/power/drop_map.h"

typedef struct {
  const DropModel *drop;
  double *worst; /* for each of its cells */
} Mapping;

static void keep_worst(void *argument, int lane, const double *voltages) {
  (void)lane;
  const Mapping *mapping = argument;
  for (int i = 0; i < mapping->drop->cells.count; i++) {
    double volts = tap_drop(mapping->drop->cells.items[i].tap, voltages);
    mapping->worst[i] = volts > mapping->worst[i] ? volts : mapping->worst[i];
  }
}

static Spot spot_of(const DropModel *drop, int cell) {
  return placement_spot(drop->placement, drop->cells.items[cell].instance);
}

/* A small design gets tiles of a few cells each. */
static DropMap *lay_tiles(void *owner, const DropModel *drop, int side) {
  Box box = {spot_of(drop, 0), spot_of(drop, 0)};
  for (int i = 1; i < drop->cells.count; i++)
    box = box_round_both(box, (Box){spot_of(drop, i), spot_of(drop, i)});
  Spot size = {box.high.x - box.low.x, box.high.y - box.low.y};
  DropMap *map = MEM_NEW(owner, DropMap);
  map->origin = box.low;
  map->step =
      1 + (size.x > size.y ? size.x : size.y) / min_int(side, 1 + (int)sqrt(drop->cells.count) / 2);
  map->columns = 1 + (int)(size.x / map->step);
  map->rows = 1 + (int)(size.y / map->step);
  map->microvolts = MEM_ARRAY(map, int64_t, (int64_t)map->columns * map->rows);
  for (int tile = 0; tile < map->columns * map->rows; tile++)
    map->microvolts[tile] = -1;
  return map;
}

DropMap *drop_map_create(void *owner, const Runtime *runtime, const PowerMeter *meter,
                         const Patterns *patterns, int side) {
  const DropModel *drop = meter->model->netlist->drop;
  DropMap *map = lay_tiles(owner, drop, side);
  BlockSim *sim = block_sim_create(map, meter->model);
  Mapping mapping = {drop, MEM_ARRAY(sim, double, drop->cells.count)};
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(runtime);
    block_sim_load(sim, patterns, first);
    drop_solve_block(meter, sim, keep_worst, &mapping);
  }
  for (int i = 0; i < drop->cells.count; i++) {
    Spot spot = spot_of(drop, i);
    int64_t *tile = &map->microvolts[(spot.y - map->origin.y) / map->step * map->columns +
                                     (spot.x - map->origin.x) / map->step];
    *tile = drop_microvolts(mapping.worst[i]) > *tile ? drop_microvolts(mapping.worst[i]) : *tile;
  }
  mem_free(sim);
  return map;
}
