/* The labeller's state, shared by its units.
 *
 * A label is a path from the depot (forward) or to it (backward). Labels are made in order of the first
 * resource, level by level. Those that have used no more than their side's `reach` are extended; the others
 * have *crossed* the middle. Every walk is a forward label that closes at the depot, or a crossed forward
 * label joined to a backward label at the same node. */
#ifndef CVRPSAFE_LABELLER_H
#define CVRPSAFE_LABELLER_H
#include "common/sort.h"
#include "pricing/colours.h"
#include "pricing/limits.h"
#include "pricing/remainders.h"
#include "pricing/shelf.h"

enum { FORWARD, BACKWARD };
enum { LEVELS = 64, CANDIDATES_IN_CHUNK = 15, NO_LABEL = -1 };

#define UNREACHED ((Cost)(INT64_C(1) << 61))

/* `cost` leaves out the penalties that are `due` for the visit to `node`, so that a join counts them once.
 * `words` holds the customers that may not be visited next (`node` left out), the remainders on arrival,
 * those on departure, the further limits and, in enumeration, the two parts of the key. */
typedef struct {
    Cost cost, due;
    int64_t used[2];
    int32_t parent, node;
    uint64_t words[];
} Label;

typedef struct {
    Cost cost;
    int64_t use[2], high[2];
    int32_t head, bit; /* that of a memory which bars the arc */
} Arc;

/* An extension that waits for its level. */
typedef struct {
    int32_t parent, arc;
} Candidate;

typedef struct {
    int32_t next, count; /* chunk 0 ends a list */
    Candidate candidates[CANDIDATES_IN_CHUNK];
} Chunk;

/* An arc, with the most that a label may cost to take it. */
typedef struct {
    Cost most;
    int32_t arc, bit;
} Exit;

typedef struct {
    int32_t label;
    uint32_t tag;
} Slot;

typedef struct Frontier Frontier;

typedef struct Side Side;
struct Side {
    int direction;
    bool elementary, limited; /* the latter: it keeps the further limits */
    int64_t reach;
    Side *opposite; /* the walk labels that complete these */
    bool bounded;   /* drop what opposite->cheapest shows to be above the threshold */
    bool completed; /* drop also what no opposite label completes within the threshold */
    Arc *arcs;      /* without those into the depot */
    int32_t *first_arc;
    uint64_t *kept;         /* for each arc, the cuts that remember it */
    uint64_t *kept_colours; /* for each arc, if memories are in colours */
    Frontier *frontier; /* in a wide network; arcs are then listed as they are needed, without `first_arc` */
    char *labels;
    size_t stride;
    int32_t count, capacity;
    Shelf *shelves;
    int32_t *waiting; /* LEVELS x nodes lists of chunks */
    Cost *dominating; /* for each node, a cost from which any later label is dominated */
    Cost *cheapest;   /* nodes x LEVELS: the least cost up to that level */
    Slot *slots;      /* in enumeration, a hash table of the labels from `first_rival` on */
    int32_t slot_count, first_rival;
};

typedef struct {
    const Network *network;
    Beam beam;
    Cost threshold;
    int64_t most_labels;
    int64_t work, scanned; /* in steps that take about as long as making a label, and in sketches */
    Budget budget;
    Kernels kernels;
    Remainders cuts;
    int nodes, memory_words, limit_words, level_shift, used_shifts[2];
    Colours colours;         /* memories are in these if they are proper, and else have a bit for each node */
    const uint64_t *watched; /* for each node, the bits of a memory that its sketches keep */
    uint64_t *sketched_cuts; /* for each node, the bits that its sketches keep */
    PenaltyTable *penalty_tables;
    uint64_t *scratch; /* one set of remainders */
    Chunk *chunks;
    int32_t chunk_count, chunk_capacity, free_chunk;
    char *batch; /* the labels of one node and level that are still in the running, each after its sketch */
    int32_t batch_capacity, order_capacity;
    Keyed *order;
    Exit *exits;
    int32_t *passing;
    Shelf fresh;
    Side storage[4], *walks[2], *paths[2];
} Labeller;

static inline Label *label_at(const Side *side, int32_t index) {
    return (Label *)(side->labels + (size_t)index * side->stride);
}

static inline int arrival_at(const Labeller *labeller) {
    return labeller->memory_words;
}

static inline int departure_at(const Labeller *labeller) {
    return labeller->memory_words + labeller->cuts.words;
}

static inline int64_t *limits_of(const Labeller *labeller, const Label *label) {
    return (int64_t *)label->words + labeller->memory_words + 2 * labeller->cuts.words;
}

static inline int key_at(const Labeller *labeller) {
    return labeller->memory_words + 2 * labeller->cuts.words + labeller->limit_words;
}

static inline int level_of(const Labeller *labeller, int64_t used) {
    return (int)(used >> labeller->level_shift);
}

static inline int32_t sketch_cost(Cost cost) {
    return (int32_t)((int64_t)cost >> COST_SHIFT);
}

/* What a label of the other side at the same node may have used of a resource. */
static inline int64_t room_after(const Labeller *labeller, int resource, int node, int64_t used) {
    const Resource *spec = &labeller->network->resources[resource];
    const int64_t room = spec->limit - used + spec->own[node];
    return room < spec->limit ? room : spec->limit;
}

/* A lower bound on the cost of any opposite label that fits. */
static inline Cost cheapest_completion(const Labeller *labeller, const Side *opposite, int node,
                                       int64_t used) {
    return opposite->cheapest[node * LEVELS + level_of(labeller, room_after(labeller, 0, node, used))];
}

/* Whether to go on: false after a request to stop or a failure. */
static inline bool is_running(Labeller *labeller) {
    if (labeller->budget.status == STATUS_OK && __atomic_load_n(labeller->network->stop, __ATOMIC_RELAXED))
        labeller->budget.status = STATUS_STOPPED;
    return labeller->budget.status == STATUS_OK;
}

/* Describes the arc from `tail` to `head` in the side's own direction; false if no label could take it. */
bool describe_arc(const Labeller *labeller, const Side *side, int tail, int head, Arc *arc);
/* Notes which cuts and colours are remembered along the side's arc of this number. */
void note_kept(const Labeller *labeller, Side *side, int tail, int number);

bool open_labeller(Labeller *labeller, const Network *network, Beam beam, Cost threshold);
/* Keeps the arcs that are `useful`, or all if that is NULL. The sides are one if the network is symmetric. */
bool open_sides(Labeller *labeller, Side *sides[2], bool elementary, const uint8_t *useful);
/* Reports the counts and releases everything. */
Status close_labeller(Labeller *labeller, Found *found);

#endif
