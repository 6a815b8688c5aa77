/* Exact least reduced costs of walks, by labelling from both ends.
 *
 * One resource is cut into bands, and a band is finished before the next begins: a first pass extends into it
 * the labels of lower bands, and further passes those that the pass before has added.
 *
 * The first half of each direction holds the bands up to half of the resource, and is complete: for any walk
 * that starts so, a kept label can stand in for that start at no more cost. A label of the second half leaves
 * less than half for the rest of its walk, so the other direction's first half tells exactly whether it can
 * end within a threshold, and it is kept only then. With both halves, a kept label can stand in for any start
 * of any walk within the threshold.
 *
 * No label is ever removed for another. Most are never built, being above the ceiling of their node and band;
 * one comparison with the cheapest label at the other end shows that for a whole move. */
#include "walks.h"

#include <stdlib.h>
#include <string.h>

/* A pass over the band of labels that have used from `low` to `high`. */
typedef struct {
    int direction, band;
    int64_t low, high, threshold;
    bool first;
} Pass;

/* What a pass knows of the node that it is at. */
typedef struct {
    int64_t ceiling; /* a label that arrives at a higher cost is needless */
    Head fresh;      /* of the cheapest fresh label or candidate; its cost is NO_CEILING if there is none */
    size_t best;     /* the cheapest candidate */
} Arrivals;

static int tier_of(const Walks *walks, int64_t band) {
    return (int)band * (TIERS / 2) / walks->first_half;
}

/* Tries the other direction's labels: the shortlist and then, if a dearer one could fit, the tiers that the
 * label leaves room for. */
bool walks_join(const Walks *walks, const Step *step, int direction, const Label *label, const Move *move,
                int64_t threshold) {
    const int64_t load = step->capacity - label->load, time = step->horizon - label->time - move->travel;
    const int64_t allowed = allowance(threshold, label, move), most = smaller(allowed, NO_CEILING);
    const Site *site = &walks->sides[!direction]->sites[move->to];
    if (load < 0 || time < 0)
        return false;
    const int64_t band = smaller(step->by_time ? time : load, walks->extent) >> walks->band_shift;
    const Shortlist list = site->shortlists[band];
    if (list.count == 0)
        return false;
    const Ranks shortlist = ranks_of(site, list);
    if (!any_within(&shortlist, most))
        return false;
    Scan scan = new_scan(step, &site->watch, mark_of(step, &site->watch, label, move, load, time), most);
    /* Any other label that leaves room costs at least as much as the dearest on the shortlist. */
    int tiers = list.count < BLOCK || shortlist.entries[0].cost > most ? 0 : tier_of(walks, band) + 1;
    for (scan.left = shortlist;; scan.left = site->tiers[--tiers].ranks) {
        for (const Entry *entry; (entry = scan_next(&scan));)
            if (fits(step, direction, label, move, label_at(step, &site->labels, entry->label), allowed))
                return true;
        if (tiers == 0)
            return false;
    }
}

/* The first of the `next` nodes by way of which the label can end within the threshold, or -1. The moves that
 * leave a node are, reversed, those that lead to it in the other direction. */
static int first_join(const Walks *walks, int direction, const Label *label, const uint16_t *next,
                      size_t count, int64_t threshold) {
    const Step *step = walks->step;
    const int64_t *costs = step->costs[!direction] + label->node * step->nodes;
    const int64_t *cheapest = cheapest_rest(walks, direction, label), allowed = left_after(label, threshold);
    for (size_t m = 0; m < count; m++) {
        if (costs[next[m]] + cheapest[next[m]] > allowed || bars(step, label, next[m]))
            continue;
        const Move move = reversed(move_between(step, !direction, next[m], label->node));
        if (walks_join(walks, step, direction, label, &move, threshold))
            return next[m];
    }
    return -1;
}

/* If the label's parent too leaves less than half, one join at the label's own node tells. */
static bool can_end(const Walks *walks, const Pass *pass, const Label *label, Origin origin) {
    const Step *step = walks->step;
    const Label *parent =
        label_at(step, &walks->sides[pass->direction]->sites[origin.node].labels, origin.label);
    if (band_left(walks, parent) < walks->first_half) {
        const Move move = move_between(step, pass->direction, origin.node, label->node);
        return walks_join(walks, step, pass->direction, parent, &move, pass->threshold);
    }
    const Vector *onward = &walks->sides[!pass->direction]->sites[label->node].sources;
    return first_join(walks, pass->direction, label, onward->items, onward->count, pass->threshold) >= 0;
}

/* The completion bound: no walk that is at this node in this band of the second half ends at less. Its rest
 * is a move and a start of the other direction that fits into what the band leaves, and for that start a
 * label of the first half stands in. Joining the two can only add rank-1 multipliers. */
static int64_t cheapest_end(const Walks *walks, const Pass *pass, size_t node) {
    const Step *step = walks->step;
    const int other = !pass->direction;
    const Vector *onward = &walks->sides[other]->sites[node].sources;
    const uint16_t *next = onward->items;
    const int64_t *costs = step->costs[other] + node * step->nodes, room = walks->extent - pass->low;
    const int64_t *cheapest = cheapest_in(walks, other, room >> walks->band_shift);
    int64_t least = NO_LABEL;
    for (size_t m = 0; m < onward->count; m++) {
        const size_t to = next[m];
        int64_t cost = costs[to] + cheapest[to];
        if (cost < least && step->by_time) {
            const int64_t left = room - step->travel[other][node * step->nodes + to];
            cost = left < 0 ? NO_LABEL : costs[to] + cheapest_in(walks, other, left >> walks->band_shift)[to];
        }
        least = smaller(least, cost);
    }
    return least;
}

/* If one resource is all that counts, a fresh label that has used no more than the least of the band
 * dominates every label of the band that arrives at its cost or more. */
static void note_fresh(const Step *step, const Pass *pass, Arrivals *arrivals, const Label *label) {
    if (label->cost < arrivals->fresh.cost)
        arrivals->fresh = (Head){label->cost, label->load, label->time, 0};
    if (!(step->limit_load && step->travel[0]) && used(step, label) <= pass->low)
        arrivals->ceiling = smaller(arrivals->ceiling, label->cost - 1);
}

/* Takes one label along a move, and lists it as a candidate if it lands in the band and passes quick tests.
 */
static inline void offer(Walks *walks, const Pass *pass, Arrivals *arrivals, const Move *move,
                         const Head *head) {
    const Step *step = walks->step;
    const Site *sites = walks->sides[pass->direction]->sites;
    const int64_t load = load_after(step, head->load, move);
    const int64_t time = time_after(step, pass->direction, head->time, move);
    const int64_t use = step->by_time ? time : load;
    const Head *fresh = &arrivals->fresh;
    Vector *candidates = &walks->candidates;
    if (use < pass->low || use > pass->high ||
        (fresh->cost <= head->cost + move->cost && fresh->load <= load && fresh->time <= time) ||
        !vector_reserve(walks->run, candidates, candidates->count + 1, label_size(step)) ||
        !vector_reserve(walks->run, &walks->origins, candidates->count + 1, sizeof(Origin)))
        return;
    const Label *parent = label_at(step, &sites[move->from].labels, head->label);
    const Label *rival = label_at(step, candidates, arrivals->best);
    Label *child = label_at(step, candidates, candidates->count);
    if (!extend(step, walks->run, pass->direction, parent, move, child) ||
        (child != rival && step->cycle == 1 && dominates(step, rival, child)) ||
        dominated(step, &sites[move->to], child, true))
        return;
    if (child->cost < rival->cost)
        arrivals->best = candidates->count;
    if (is_fresh(step, child))
        note_fresh(step, pass, arrivals, child);
    ((Origin *)walks->origins.items)[candidates->count++] = (Origin){move->from, (uint32_t)head->label};
}

/* Offers the labels that this pass has to take along a move, as far as they stay below the ceiling. */
static void follow(Walks *walks, const Pass *pass, Arrivals *arrivals, const Move *move) {
    const Step *step = walks->step;
    const Site *site = &walks->sides[pass->direction]->sites[move->from];
    const Head *heads = site->heads.items;
    if (!pass->first) {
        for (size_t k = site->new_from; k < site->new_to; k++)
            if (heads[k].cost + move->cost <= arrivals->ceiling)
                offer(walks, pass, arrivals, move, &heads[k]);
        return;
    }
    const int64_t gain = step->by_time ? move->travel + step->service[move->to] : load_after(step, 0, move);
    const bool waits = step->by_time && step->earliest[pass->direction][move->to] >= pass->low;
    const int64_t low = waits ? 0 : larger(pass->low - gain, 0),
                  high = smaller(pass->high - gain, pass->low - 1);
    for (int64_t band = high < 0 ? -1 : high >> walks->band_shift; band >= low >> walks->band_shift; band--)
        for (size_t k = site->starts[band];
             k < site->starts[band + 1] && heads[k].cost + move->cost <= arrivals->ceiling; k++)
            offer(walks, pass, arrivals, move, &heads[k]);
}

/* Lists the candidates that a pass brings to one node. */
static void gather(Walks *walks, const Pass *pass, size_t node) {
    const Step *step = walks->step;
    const int direction = pass->direction;
    const Side *side = walks->sides[direction];
    const Site *site = &side->sites[node];
    /* Any move to this node uses at least `gain`, so only labels that have used at most `most` come in time.
     */
    const int64_t gain = step->by_time ? step->service[node] : step->limit_load ? step->demands[node] : 0;
    const int64_t most = pass->first ? smaller(pass->high - gain, pass->low - 1) : pass->high - gain;
    walks->candidates.count = 0;
    if (most < (pass->first ? 0 : pass->low) ||
        (step->by_time
             ? step->earliest[direction][node] > pass->high || step->latest[direction][node] < pass->low
             : side->furthest + gain < pass->low))
        return;

    Arrivals arrivals = {.ceiling = NO_CEILING, .fresh.cost = NO_CEILING};
    if (pass->band >= walks->first_half && pass->threshold < COST_LIMIT) {
        const int64_t end = cheapest_end(walks, pass, node);
        if (end > NO_CEILING)
            return;
        arrivals.ceiling = smaller(pass->threshold - end, NO_CEILING);
    }
    const Label *fresh = cheapest_fresh(step, site, pass->low);
    if (fresh)
        note_fresh(step, pass, &arrivals, fresh);

    const int64_t *cheapest =
        pass->first ? cheapest_in(walks, direction, most >> walks->band_shift) : side->newest;
    const int64_t *costs = step->costs[direction] + node * step->nodes;
    const uint16_t *source = site->sources.items;
    for (size_t m = 0, count = site->sources.count; m < count; m++)
        if (cheapest[source[m]] + costs[source[m]] <= arrivals.ceiling) {
            const Move move = move_between(step, direction, source[m], node);
            follow(walks, pass, &arrivals, &move);
        }
}

/* Whether the walk has been in this very state before. It is cheaper now, or it would be dominated. So it has
 * come round a negative cycle that uses up nothing, and can do so for ever. */
static bool repeats(const Step *step, const Site *sites, const Label *label, Origin origin) {
    for (; origin.node != 0; origin = ((const Origin *)sites[origin.node].origins.items)[origin.label]) {
        const Label *earlier = label_at(step, &sites[origin.node].labels, origin.label);
        if (earlier->load != label->load || earlier->time != label->time)
            return false;
        if (earlier->node == label->node && !memcmp(earlier->before, label->before, sizeof label->before) &&
            !memcmp(earlier->words, label->words, label_size(step) - sizeof *label))
            return true;
    }
    return false;
}

static void keep(Walks *walks, Side *side, const Label *label, Origin origin) {
    Site *site = &side->sites[label->node];
    const size_t size = label_size(walks->step), number = site->labels.count;
    Label *copy = vector_push(walks->run, &site->labels, size);
    Head *head = vector_push(walks->run, &site->heads, sizeof *head);
    Origin *noted = vector_push(walks->run, &site->origins, sizeof origin);
    if (!copy || !head || !noted)
        return;
    memcpy(copy, label, size);
    *head = (Head){label->cost, label->load, label->time, number};
    *noted = origin;
    const Mark mark = own_mark(walks->step, &site->watch, label);
    Ranking *tier = &site->tiers[tier_of(walks, used(walks->step, label) >> walks->band_shift)];
    ranking_insert(tier, walks->run, &site->watch, (Entry){label->cost, (uint32_t)number}, &mark);
    side->furthest = larger(side->furthest, used(walks->step, label));
}

/* Keeps the candidates that are needed. */
static void admit(Walks *walks, const Pass *pass) {
    const Step *step = walks->step;
    Side *side = walks->sides[pass->direction];
    const size_t count = walks->candidates.count;
    if (count == 0 || !vector_reserve(walks->run, &walks->order, count, sizeof(Entry)))
        return;
    Entry *order = walks->order.items;
    for (size_t k = 0; k < count; k++)
        order[k] = (Entry){.cost = label_at(step, &walks->candidates, k)->cost, .label = (uint32_t)k};
    sort_by_cost(order, count, sizeof *order);
    for (size_t k = 0; k < count && running(walks->run); k++) {
        const Label *label = label_at(step, &walks->candidates, order[k].label);
        const Origin origin = ((const Origin *)walks->origins.items)[order[k].label];
        if (dominated(step, &side->sites[label->node], label, false) ||
            (pass->band >= walks->first_half && !can_end(walks, pass, label, origin)))
            continue;
        if (repeats(step, side->sites, label, origin))
            walks->run->status = ENDLESS;
        keep(walks, side, label, origin);
    }
}

/* Marks the labels that have been added since the last call, and tells whether there are any. */
static bool mark_new(const Walks *walks, Side *side) {
    bool any = false;
    for (size_t node = 0; node < walks->step->nodes; node++) {
        Site *site = &side->sites[node];
        site->new_from = site->new_to;
        site->new_to = site->heads.count;
        side->newest[node] = NO_LABEL;
        for (size_t k = site->new_from; k < site->new_to; k++)
            side->newest[node] = smaller(side->newest[node], ((const Head *)site->heads.items)[k].cost);
        any |= site->new_from < site->new_to;
    }
    return any;
}

/* Merges the shortlist of the band below with this band's heads, which are in order. The lists of a site
 * follow each other, but a band that changes nothing shares the one below. */
static void make_shortlist(const Walks *walks, Site *site, int band) {
    const Shortlist below = site->shortlists[band] = band ? site->shortlists[band - 1] : (Shortlist){0};
    const Watch *watch = &site->watch;
    const size_t added = site->starts[band + 1] - site->starts[band];
    if (added == 0)
        return;
    const Head *heads = (const Head *)site->heads.items + site->starts[band];
    if (below.count == BLOCK && ranks_of(site, below).entries[0].cost <= heads->cost)
        return;
    const Shortlist list = {below.start + below.count,
                            (uint32_t)smaller(below.count + (int64_t)added, BLOCK)};
    if (!vector_reserve(walks->run, &site->partners, list.start + list.count, sizeof(Entry)) ||
        !vector_reserve(walks->run, &site->partner_marks, list.start + BLOCK, (size_t)watch->bytes))
        return;
    const Ranks from = ranks_of(site, below), to = ranks_of(site, list);
    memset(to.marks, 0, BLOCK * (size_t)watch->bytes);
    for (size_t place = to.count, old = from.count, new = 0; place-- > 0;)
        if (new == added || (old > 0 && from.entries[old - 1].cost <= heads[new].cost)) {
            const Mark mark = mark_at(watch, &from, --old);
            put(watch, &to, place, from.entries[old], &mark);
        } else {
            const Head *head = &heads[new++];
            const Mark mark = own_mark(walks->step, watch, label_at(walks->step, &site->labels, head->label));
            put(watch, &to, place, (Entry){head->cost, (uint32_t)head->label}, &mark);
        }
    site->shortlists[band] = list;
}

static void finish_band(const Walks *walks, Side *side, int band) {
    const size_t nodes = walks->step->nodes;
    for (size_t node = 0; node < nodes; node++) {
        Site *site = &side->sites[node];
        const size_t start = site->starts[band], count = site->heads.count - start;
        site->starts[band + 1] = (uint32_t)site->heads.count;
        int64_t least = band ? side->cheapest[(size_t)(band - 1) * nodes + node] : NO_LABEL;
        if (count) {
            Head *heads = (Head *)site->heads.items + start;
            sort_by_cost(heads, count, sizeof *heads);
            least = smaller(least, heads->cost);
        }
        side->cheapest[(size_t)band * nodes + node] = least;
        make_shortlist(walks, site, band);
    }
}

static void label_bands(Walks *walks, int direction, int from, int to, int64_t threshold) {
    Side *side = walks->sides[direction];
    for (int band = from; band < to && running(walks->run); band++) {
        const int64_t low = (int64_t)band << walks->band_shift, width = (int64_t)1 << walks->band_shift;
        Pass pass = {direction, band, low, low + width - 1, threshold, true};
        do {
            for (size_t node = 1; node < walks->step->nodes && running(walks->run); node++) {
                gather(walks, &pass, node);
                admit(walks, &pass);
            }
            pass.first = false;
        } while (running(walks->run) && mark_new(walks, side));
        if (running(walks->run))
            finish_band(walks, side, band);
    }
}

void walks_finish(Walks *walks, int direction, int64_t threshold) {
    if (walks->sides[direction]->finished_for == threshold)
        return;
    walks->sides[direction]->finished_for = threshold;
    for (size_t node = 0; node < walks->step->nodes; node++) {
        /* Forget the second half of any earlier threshold. */
        Site *site = &walks->sides[direction]->sites[node];
        const size_t kept = site->starts[walks->first_half];
        for (int tier = TIERS / 2; tier < TIERS; tier++)
            site->tiers[tier].ranks.count = 0;
        site->heads.count = site->origins.count = site->labels.count = site->new_to = kept;
    }
    label_bands(walks, direction, walks->first_half, walks->bands, threshold);
}

/* Labels one direction's first half. */
static void start(Walks *walks, int direction) {
    const Step *step = walks->step;
    Side *side = walks->sides[direction];
    side->finished_for = INT64_MIN;
    side->sites = calloc(step->nodes, sizeof *side->sites);
    side->cheapest = malloc((size_t)walks->bands * step->nodes * sizeof *side->cheapest);
    side->newest = malloc(step->nodes * sizeof *side->newest);
    if (!side->sites || !side->cheapest || !side->newest) {
        walks->run->status = OUT_OF_MEMORY;
        return;
    }
    for (size_t to = 0; to < step->nodes && running(walks->run); to++) {
        Vector *sources = &side->sites[to].sources;
        if (!vector_reserve(walks->run, sources, step->nodes, sizeof(uint16_t)))
            return;
        for (size_t from = 0; from < step->nodes; from++)
            if (step->costs[direction][to * step->nodes + from] != ABSENT)
                ((uint16_t *)sources->items)[sources->count++] = (uint16_t)from;
        watch_node(&side->sites[to].watch, step, to, sources);
    }
    if (!running(walks->run) || !vector_reserve(walks->run, &walks->candidates, 1, label_size(step)))
        return;
    keep(walks, side, memset(walks->candidates.items, 0, label_size(step)), (Origin){0});
    label_bands(walks, direction, 0, walks->first_half, 0);
}

Walks *walks_new(const Step *step, Run *run) {
    Walks *walks = malloc(sizeof *walks);
    if (!walks) {
        run->status = OUT_OF_MEMORY;
        return NULL;
    }
    *walks = (Walks){.step = step, .run = run, .sides = {walks->storage, walks->storage + !step->mirrored}};
    walks->extent = step->by_time ? step->horizon : step->limit_load ? step->capacity : 0;
    while (walks->extent >> walks->band_shift >= BANDS)
        walks->band_shift++;
    walks->bands = (int)(walks->extent >> walks->band_shift) + 1;
    walks->first_half = (int)(walks->extent / 2 >> walks->band_shift) + 1;
    start(walks, 0);
    if (!step->mirrored)
        start(walks, 1);
    return walks;
}

void walks_free(Walks *walks) {
    if (!walks)
        return;
    for (Side *side = walks->storage; side < walks->storage + 2; side++) {
        for (size_t node = 0; side->sites && node < walks->step->nodes; node++) {
            Site *site = &side->sites[node];
            Vector *vectors[] = {&site->sources, &site->labels,   &site->origins,
                                 &site->heads,   &site->partners, &site->partner_marks};
            for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
                vector_free(walks->run, vectors[k]);
            for (Ranking *tier = site->tiers; tier < site->tiers + TIERS; tier++) {
                vector_free(walks->run, &tier->entries);
                vector_free(walks->run, &tier->marks);
            }
        }
        free(side->sites);
        free(side->cheapest);
        free(side->newest);
    }
    vector_free(walks->run, &walks->candidates);
    vector_free(walks->run, &walks->origins);
    vector_free(walks->run, &walks->order);
    free(walks);
}

void walks_least(Walks *walks, int64_t *least) {
    const Step *step = walks->step;
    const Label *depot = walks->sides[0]->sites[0].labels.items;
    walks_finish(walks, 0, -1);
    for (size_t node = 1; node < step->nodes && running(walks->run); node++) {
        const Move home = move_between(step, 0, node, 0);
        const Vector *labels = &walks->sides[0]->sites[node].labels;
        for (size_t k = 0; home.cost != ABSENT && k < labels->count; k++) {
            const Label *label = label_at(step, labels, k);
            if (label->time + home.travel <= step->horizon && within_limits(step, 0, label, &home, depot))
                least[node] = smaller(least[node], label->cost + home.cost);
        }
    }
}

int64_t walks_through(Walks *walks, int64_t threshold, const bool *named) {
    const Step *step = walks->step;
    walks_finish(walks, 0, threshold);
    if (!step->mirrored)
        walks_finish(walks, 1, threshold);
    for (size_t tail = 0; tail < step->nodes && running(walks->run); tail++) {
        const Vector *labels = &walks->sides[0]->sites[tail].labels;
        const Vector *onward = &walks->sides[1]->sites[tail].sources;
        if (!vector_reserve(walks->run, &walks->order, onward->count, sizeof(uint16_t)))
            return -1;
        uint16_t *heads = walks->order.items;
        size_t count = 0;
        for (size_t m = 0; m < onward->count; m++) {
            heads[count] = ((const uint16_t *)onward->items)[m];
            count += named[tail * step->nodes + heads[count]];
        }
        for (size_t k = 0; count > 0 && k < labels->count && running(walks->run); k++) {
            const int head = first_join(walks, 0, label_at(step, labels, k), heads, count, threshold);
            if (head >= 0)
                return (int64_t)(tail * step->nodes) + head;
        }
    }
    return -1;
}
