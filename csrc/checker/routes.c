/* Making the pool of one type.
 *
 * Partial routes grow from the depot, one customer a round. One is extended along an arc only if a backward
 * walk label completes it within the threshold; a route is a walk, and costs no less with full memories, so
 * no wanted route is lost. Among those with the same customers and end, one is dropped for another with a
 * smaller key, no higher reduced cost, no later time and no greater amounts. A finished route ends at the
 * depot with those set to 0, so the same rule leaves those with the least key.
 *
 * In a mirrored step the reverse of a route is a route with the same key and reduced cost. One of the two has
 * taken on at most half the capacity before its lowest-numbered customer. Only that one is searched for.
 *
 * A large search mostly waits for memory. So a round is taken by node and band, and reads ahead. */
#include "walks.h"

#include <string.h>

/* The last visit of a partial route, and where in the trail the one before it is. */
typedef struct {
    uint32_t previous;
    uint16_t node;
} Visit;

/* What a partial route has besides its label, which follows it in memory. */
typedef struct {
    int64_t cost, tie, load; /* the cost is without the fixed cost, which all routes of a type share */
    uint32_t previous;
    uint16_t lowest; /* of its customers, or UINT16_MAX */
    bool dropped;
} Path;

/* How many paths ahead the hash table is fetched into the cache. */
enum { AHEAD = 12 };

/* How many finished routes are traced back side by side, so that their waits for memory overlap. */
enum { BATCH = 16 };

/* What is needed to sort a path without reading it. */
typedef struct {
    uint32_t hash, group; /* the group is by node and band left; 0 for a finished route */
} Tag;

/* A place in the hash table: the path's number from 1, or 0 if the place is free. */
typedef struct {
    uint32_t hash, path;
} Slot;

/* Where the moves from one node in one band are among the search's `moves`. `start` is 0 until they are
 * listed. */
typedef struct {
    uint32_t start, end;
} Exits;

/* With more moves than this, all lists are forgotten. */
enum { MOST_MOVES = 1 << 22 };

typedef struct {
    Walks *walks;
    Step step; /* with every customer remembered, every memory full and every limit kept */
    int64_t threshold;
    const bool *remaining;
    size_t size; /* of a path with its label */
    Vector round, next, slots, trail;
    Vector tags;  /* of the paths of the next round */
    Vector exits; /* by node and band left */
    Vector moves; /* entries: the node reached, and the least cost of the move and a rest */
    Vector order; /* of the round's paths, by group, so that the labels that they are joined to stay cached */
    Vector ends;  /* by group: where its paths end in the order */
    Vector traced; /* the customers of a batch of finished routes */
} Search;

static Path *path_at(const Search *search, const Vector *paths, size_t index) {
    return (Path *)((char *)paths->items + index * search->size);
}

static Label *label_of(Path *path) {
    return (Label *)(path + 1);
}

static int64_t tie_breaker(uint64_t i, uint64_t j) {
    const uint64_t prime = 4294967291u, pair = i < j ? i * 65537 + j : j * 65537 + i;
    return (int64_t)(pair * pair % prime * 2654435761u % prime);
}

static bool beats(const Step *step, Path *a, Path *b) {
    return (a->cost < b->cost || (a->cost == b->cost && a->tie < b->tie)) &&
           label_of(a)->cost <= label_of(b)->cost && label_of(a)->time <= label_of(b)->time &&
           no_greater_amounts(step, label_of(a), label_of(b));
}

static uint32_t hash_of(const Step *step, const Label *label) {
    uint64_t hash = label->node * 0xD6E8FEB86659FD93u;
    for (size_t w = 0; w < step->set_words; w++)
        hash = mixed(hash, label->words[w]);
    return (uint32_t)(hash >> 32);
}

/* Marks the paths of the next round that another beats. */
static void drop_beaten(Search *search) {
    size_t places = 2;
    while (places < 2 * search->next.count)
        places *= 2;
    if (!vector_reserve(search->walks->run, &search->slots, places, sizeof(Slot)))
        return;
    Slot *slots = memset(search->slots.items, 0, places * sizeof(Slot));
    const Tag *tags = search->tags.items;
    for (size_t k = 0; k < search->next.count && running(search->walks->run); k++) {
        if (k + AHEAD < search->next.count)
            __builtin_prefetch(&slots[tags[k + AHEAD].hash & (places - 1)]);
        Path *path = path_at(search, &search->next, k);
        const Label *label = label_of(path);
        const uint32_t hash = tags[k].hash;
        size_t place = hash & (places - 1);
        for (; slots[place].path && !path->dropped; place = (place + 1) & (places - 1)) {
            Path *other = path_at(search, &search->next, slots[place].path - 1);
            if (slots[place].hash != hash || label_of(other)->node != label->node ||
                memcmp(label_of(other)->words, label->words, search->step.set_words * sizeof(uint64_t)))
                continue;
            path->dropped = beats(&search->step, other, path);
            other->dropped |= beats(&search->step, path, other);
        }
        if (!path->dropped)
            slots[place] = (Slot){hash, (uint32_t)k + 1};
    }
}

static uint32_t group_of(const Walks *walks, const Label *label) {
    return (uint32_t)(label->node * walks->bands + band_left(walks, label));
}

/* The moves from a label's node that lead on to some rest, cheapest first. */
static Exits exits_of(Search *search, const Label *label) {
    const Walks *walks = search->walks;
    const size_t nodes = search->step.nodes, node = label->node;
    const int64_t band = band_left(walks, label);
    Exits *exits = (Exits *)search->exits.items + group_of(walks, label);
    if (exits->start)
        return *exits;
    if (search->moves.count > MOST_MOVES) {
        memset(search->exits.items, 0, (size_t)walks->bands * nodes * sizeof *exits);
        search->moves.count = 1;
    }
    const Vector *onward = &walks->sides[1]->sites[node].sources;
    const size_t start = search->moves.count;
    if (!vector_reserve(walks->run, &search->moves, start + onward->count, sizeof(Entry)))
        return *exits;
    Entry *moves = search->moves.items;
    const int64_t *costs = search->step.costs[1] + node * nodes, *cheapest = cheapest_in(walks, 1, band);
    size_t end = start;
    for (size_t m = 0; m < onward->count; m++) {
        const size_t to = ((const uint16_t *)onward->items)[m];
        if (search->remaining[node * nodes + to] && cheapest[to] != NO_LABEL)
            moves[end++] = (Entry){.cost = costs[to] + cheapest[to], .label = (uint32_t)to};
    }
    sort_by_cost(moves + start, end - start, sizeof *moves);
    search->moves.count = end;
    return *exits = (Exits){(uint32_t)start, (uint32_t)end};
}

/* Puts into the next round every way on from a path whose last visit is the trail's last. */
static void branch_out(Search *search, Path *path) {
    const Step *step = &search->step;
    Run *run = search->walks->run;
    const Label *label = label_of(path);
    const Exits exits = exits_of(search, label);
    const Entry *moves = search->moves.items;
    const int64_t allowed = left_after(label, search->threshold);
    const uint16_t lowest_allowed = step->mirrored && 2 * path->load > step->capacity ? path->lowest : 0;
    for (size_t m = exits.start; m < exits.end && moves[m].cost <= allowed; m++) {
        const uint16_t to = (uint16_t)moves[m].label;
        const int64_t load = path->load + step->demands[to];
        if (bars(step, label, to) | (load > step->capacity) | ((to > 0) & (to < lowest_allowed)))
            continue;
        const Move move = reversed(move_between(step, 1, to, label->node));
        if (!walks_join(search->walks, step, 0, label, &move, search->threshold))
            continue;
        Path *child = vector_push(run, &search->next, search->size);
        if (!child || !vector_reserve(run, &search->tags, search->next.count, sizeof(Tag)))
            return;
        *child = (Path){path->cost + step->unit_cost * length_of(step, 0, &move),
                        path->tie + tie_breaker(move.from, move.to),
                        load,
                        (uint32_t)search->trail.count - 1,
                        to > 0 && to < path->lowest ? to : path->lowest,
                        false};
        if (move.to == 0) {
            Label *finished = memcpy(label_of(child), label, label_size(step));
            finished->cost = finished->time = finished->node = 0;
            memset((int64_t *)amounts_of(step, finished), 0, step->limits.amounts * sizeof(int64_t));
        } else if (!extend(step, run, 0, label, &move, label_of(child))) {
            search->next.count--;
            continue;
        }
        ((Tag *)search->tags.items)[search->next.count - 1] =
            (Tag){hash_of(step, label_of(child)), to ? group_of(search->walks, label_of(child)) : 0};
    }
}

/* Writes a finished route, and its reverse if that was not searched for. */
static void write_route(const Search *search, Path *path, const uint16_t *traced, Vector *visits) {
    const size_t customers = label_of(path)->arcs;
    if (!vector_reserve(search->walks->run, visits, visits->count + 2 * (customers + 1), sizeof(uint16_t)))
        return;
    uint16_t *route = (uint16_t *)visits->items + visits->count, *reverse = route + customers + 1;
    route[customers] = reverse[customers] = 0;
    for (size_t k = 0; k < customers; k++)
        route[customers - 1 - k] = reverse[k] = traced[k];
    int64_t before = 0;
    for (size_t k = 0; reverse[k] != path->lowest; k++)
        before += search->step.demands[reverse[k]];
    visits->count += (customers + 1) * (search->step.mirrored && 2 * before > search->step.capacity ? 2 : 1);
}

/* Writes the round's paths that are back at the depot. Each has so many customers. */
static void write_routes(Search *search, size_t customers, Vector *visits) {
    const uint32_t *order = search->order.items, finished = *(const uint32_t *)search->ends.items;
    const Visit *trail = search->trail.items;
    uint16_t *traced = search->traced.items;
    for (size_t k = 0; k < finished && running(search->walks->run);) {
        Path *paths[BATCH];
        uint32_t at[BATCH];
        size_t count = 0;
        for (; k < finished && count < BATCH; k++) {
            paths[count] = path_at(search, &search->round, order[k]);
            at[count] = paths[count]->previous;
            count += !paths[count]->dropped;
        }
        for (size_t back = 0; back < customers; back++)
            for (size_t b = 0; b < count; b++) {
                traced[b * customers + back] = trail[at[b]].node;
                at[b] = trail[at[b]].previous;
            }
        for (size_t b = 0; b < count; b++)
            write_route(search, paths[b], traced + b * customers, visits);
    }
}

/* Makes the next round the present one, and orders it. */
static bool start_round(Search *search) {
    const Vector spare = search->round;
    search->round = search->next;
    search->next = spare;
    search->next.count = 0;
    const size_t count = search->round.count;
    if (!vector_reserve(search->walks->run, &search->order, count, sizeof(uint32_t)))
        return false;
    const Tag *tags = search->tags.items;
    const size_t groups = search->step.nodes * (size_t)search->walks->bands;
    uint32_t *order = search->order.items, *ends = memset(search->ends.items, 0, groups * sizeof *ends);
    for (size_t k = 0; k < count; k++)
        ends[tags[k].group]++;
    for (uint32_t group = 0, start = 0; group < groups; group++) {
        const uint32_t paths = ends[group];
        ends[group] = start;
        start += paths;
    }
    for (size_t k = 0; k < count; k++)
        order[ends[tags[k].group]++] = (uint32_t)k;
    return count > 0;
}

static void go_on_from(Search *search, Path *path) {
    Visit *visit = vector_push(search->walks->run, &search->trail, sizeof *visit);
    if (!visit)
        return;
    *visit = (Visit){path->previous, label_of(path)->node};
    branch_out(search, path);
}

/* Fills the next round from the paths that are at a customer. */
static void extend_round(Search *search) {
    const uint32_t *order = search->order.items;
    const size_t count = search->round.count;
    for (size_t k = *(const uint32_t *)search->ends.items; k < count && running(search->walks->run); k++) {
        const char *later =
            (const char *)path_at(search, &search->round, order[k + AHEAD < count ? k + AHEAD : k]);
        for (size_t byte = 0; byte < search->size; byte += 64)
            __builtin_prefetch(later + byte);
        __builtin_prefetch(later + search->size - 1);
        Path *path = path_at(search, &search->round, order[k]);
        if (!path->dropped)
            go_on_from(search, path);
    }
}

static void search_rounds(Search *search, Vector *visits) {
    Run *run = search->walks->run;
    const size_t nodes = search->step.nodes, lists = (size_t)search->walks->bands * nodes;
    if (!vector_reserve(run, &search->exits, lists, sizeof(Exits)) ||
        !vector_reserve(run, &search->ends, lists, sizeof(uint32_t)) ||
        !vector_reserve(run, &search->traced, BATCH * nodes, sizeof(uint16_t)) ||
        !vector_reserve(run, &search->round, 1, search->size))
        return;
    memset(search->exits.items, 0, lists * sizeof(Exits));
    Path *empty = memset(search->round.items, 0, search->size);
    empty->lowest = UINT16_MAX;
    go_on_from(search, empty);
    for (size_t arcs = 1; running(run) && start_round(search); arcs++) {
        write_routes(search, arcs - 1, visits);
        extend_round(search);
        drop_beaten(search);
    }
}

void routes_enumerate(Walks *walks, int64_t threshold, const bool *remaining, Vector *visits) {
    Search search = {.walks = walks,
                     .step = *walks->step,
                     .threshold = threshold,
                     .remaining = remaining,
                     .moves.count = 1};
    search.size = sizeof(Path) + label_size(walks->step);
    search.step.remembers = search.step.cuts.holds = NULL;
    search.step.cycle = 1;
    search.step.limits.ignored = 0;
    walks_finish(walks, 1, threshold);
    if (running(walks->run))
        search_rounds(&search, visits);
    Vector *vectors[] = {&search.round, &search.next,  &search.slots, &search.tags, &search.trail,
                         &search.exits, &search.moves, &search.order, &search.ends, &search.traced};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        vector_free(walks->run, vectors[k]);
}
