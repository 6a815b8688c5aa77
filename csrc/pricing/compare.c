#include "pricing/compare.h"

static uint32_t pack_used(const Labeller *labeller, const int64_t used[2]) {
    return (uint32_t)(used[0] >> labeller->used_shifts[0]) << 16 |
           (uint32_t)(used[1] >> labeller->used_shifts[1]);
}

static uint32_t pack_memory(const Labeller *labeller, const Label *label) {
    const uint64_t *watched = labeller->watched + (size_t)label->node * labeller->memory_words;
    return (uint32_t)labeller->kernels.gather(label->words, watched, labeller->memory_words);
}

static void pack_cuts(const Labeller *labeller, int node, const uint64_t *remainders, uint32_t packed[2]) {
    const int words = labeller->cuts.words, half = 3 * GROUPS_IN_WORD;
    const uint64_t bits =
        words ? labeller->kernels.gather(remainders, labeller->sketched_cuts + (size_t)node * words, words)
              : 0;
    packed[0] = bits & ((1u << half) - 1);
    packed[1] = (uint32_t)(bits >> half);
}

Sketch sketch_of(const Labeller *labeller, const Label *label) {
    uint32_t cuts[2];
    pack_cuts(labeller, label->node, label->words + arrival_at(labeller), cuts);
    return (Sketch){{sketch_cost(label->cost), (int32_t)pack_used(labeller, label->used),
                     (int32_t)pack_memory(labeller, label), (int32_t)cuts[0], (int32_t)cuts[1], NO_LABEL}};
}

/* Whatever completes `label` completes `rival` at no more cost, unless it makes a short cycle. */
static bool dominates(const Labeller *labeller, const Side *side, const Label *rival, const Label *label) {
    if (rival->used[0] > label->used[0] || rival->used[1] > label->used[1])
        return false;
    for (int word = 0; word < labeller->memory_words; word++)
        if (rival->words[word] & ~label->words[word])
            return false;
    if (side->limited &&
        !uses_no_more(labeller->network, limits_of(labeller, rival), limits_of(labeller, label)))
        return false;
    const uint64_t *theirs = rival->words + arrival_at(labeller), *ours = label->words + arrival_at(labeller);
    Cost cost = rival->cost;
    for (int word = 0; word < labeller->cuts.words && cost <= label->cost; word++)
        cost += penalty_of(&labeller->cuts, word, theirs[word] & ~ours[word]);
    return cost <= label->cost;
}

/* With short cycles forbidden, a label may not go next to `last` or `earlier`, nor, if cycles of three are
 * forbidden, to `last` after that. 0 forbids nothing. */
typedef struct {
    int last, earlier;
} Trail;

enum { MOST_TRAILS = 12 };

static Trail trail_of(const Labeller *labeller, const Side *side, const Label *label) {
    const Label *parent = label_at(side, label->parent);
    const bool longer = labeller->network->cycle > 2 && parent->node != 0;
    return (Trail){parent->node, longer ? label_at(side, parent->parent)->node : 0};
}

/* Whether the label can go on by way of `next` where none of its rivals can (Irnich and Villeneuve, 2006). */
static bool escapes_by(int next, Trail own, const Trail *rivals, int count, int cycle) {
    if (next == 0 || next == own.last || next == own.earlier)
        return false;
    int blocking = 0; /* the customer after `next` that stops the remaining rivals */
    for (int index = 0; index < count; index++) {
        const Trail rival = rivals[index];
        if (rival.last == next || rival.earlier == next)
            continue;
        if (cycle < 3 || rival.last == 0 || rival.last == own.last || (blocking && blocking != rival.last))
            return false;
        blocking = rival.last;
    }
    return true;
}

static bool escapes(Trail own, const Trail *rivals, int count, int cycle) {
    bool found = escapes_by(-1, own, rivals, count, cycle);
    for (int index = 0; !found && index < count; index++)
        found = escapes_by(rivals[index].last, own, rivals, count, cycle) ||
                escapes_by(rivals[index].earlier, own, rivals, count, cycle);
    return found;
}

/* Two rivals with the same last customer stop all that a third would. */
static bool adds_something(Trail rival, const Trail *rivals, int count) {
    int same = 0;
    for (int index = 0; index < count; index++)
        if (rivals[index].last == rival.last)
            same += rivals[index].earlier == rival.earlier ? 2 : 1;
    return same < 2;
}

bool is_dominated(Labeller *labeller, const Side *side, const Shelf *const *shelves, int count,
                  const Label *label, const Sketch *sketch) {
    const int32_t *fields = sketch->fields;
    const Filter filter = {fields[FIELD_COST],
                           (uint32_t)fields[FIELD_USED],
                           ~(uint32_t)fields[FIELD_MEMORY],
                           {~(uint32_t)fields[FIELD_CUTS], ~(uint32_t)fields[FIELD_MORE_CUTS]},
                           &labeller->penalty_tables[label->node]};
    const int cycle = labeller->network->cycle;
    Trail rivals[MOST_TRAILS];
    int rival_count = 0;
    for (int index = 0; index < count; index++) {
        const Shelf *shelf = shelves[index];
        int start = 0;
        for (unsigned passed; (passed = labeller->kernels.scan(shelf, &start, &filter)); start += LANES) {
            for (; passed; passed &= passed - 1) {
                const Label *rival =
                    label_at(side, column_of(shelf, FIELD_LABEL)[start + lowest_bit(passed)]);
                if (!dominates(labeller, side, rival, label))
                    continue;
                labeller->scanned += start;
                if (cycle < 2)
                    return true;
                const Trail trail = trail_of(labeller, side, rival);
                if (rival_count == MOST_TRAILS || !adds_something(trail, rivals, rival_count))
                    continue;
                rivals[rival_count++] = trail;
                if (!escapes(trail_of(labeller, side, label), rivals, rival_count, cycle))
                    return true;
            }
        }
        labeller->scanned += start;
    }
    return false;
}

bool start_joining(Joining *joining, Labeller *labeller, const Side *other, const Label *label, Cost most) {
    const int node = label->node;
    const Cost cheapest = cheapest_completion(labeller, other, node, label->used[0]);
    if (label->cost + label->due + cheapest > most)
        return false;
    *joining = (Joining){.labeller = labeller, .other = other, .label = label, .most = most};
    /* The cheaper labels are many, and have all used too much. */
    joining->start = count_cheaper(&other->shelves[node], sketch_cost(cheapest)) / LANES * LANES - LANES;
    for (int index = 0; index < 2; index++)
        joining->room[index] = room_after(labeller, index, node, label->used[index]);
    const uint64_t *departure = label->words + departure_at(labeller);
    joining->filter.used = pack_used(labeller, joining->room);
    joining->filter.forbidden = pack_memory(labeller, label);
    joining->filter.penalties = &labeller->penalty_tables[node];
    pack_cuts(labeller, node, departure, joining->filter.charged);
    for (int word = 0; word < labeller->cuts.words; word++)
        labeller->scratch[word] = mirror(&labeller->cuts, word, departure[word]);
    labeller->work++;
    return true;
}

static Cost joined_cost(const Joining *joining, const Label *partner) {
    const Labeller *labeller = joining->labeller;
    if (partner->used[0] > joining->room[0] || partner->used[1] > joining->room[1])
        return UNREACHED;
    for (int word = 0; word < labeller->memory_words; word++)
        if (partner->words[word] & joining->label->words[word])
            return UNREACHED;
    const Label *label = joining->label;
    if (joining->other->limited &&
        !join_limits(labeller->network, label->node, label->used[0], limits_of(labeller, label),
                     partner->used[0], limits_of(labeller, partner)))
        return UNREACHED;
    const uint64_t *arrival = partner->words + arrival_at(labeller);
    Cost cost = label->cost + label->due + partner->cost;
    for (int word = 0; word < labeller->cuts.words && cost <= joining->most; word++)
        cost += penalty_of(&labeller->cuts, word, labeller->scratch[word] & arrival[word]);
    return cost;
}

int32_t next_partner(Joining *joining, Cost *cost) {
    const Label *label = joining->label;
    const Shelf *shelf = &joining->other->shelves[label->node];
    for (;;) {
        if (!joining->pending) {
            const int before = joining->start;
            joining->start += LANES;
            joining->filter.cost = sketch_cost(joining->most - label->cost - label->due);
            joining->pending = joining->labeller->kernels.scan(shelf, &joining->start, &joining->filter);
            joining->labeller->scanned += joining->start - before;
            if (!joining->pending)
                return NO_LABEL;
        }
        const int32_t partner = column_of(shelf, FIELD_LABEL)[joining->start + lowest_bit(joining->pending)];
        joining->pending &= joining->pending - 1;
        *cost = joined_cost(joining, label_at(joining->other, partner));
        if (*cost <= joining->most)
            return partner;
    }
}

bool can_be_completed(Labeller *labeller, const Side *other, const Label *label) {
    Joining joining;
    Cost cost;
    return start_joining(&joining, labeller, other, label, labeller->threshold) &&
           next_partner(&joining, &cost) != NO_LABEL;
}

Cost closing_cost(const Labeller *labeller, const Side *side, const Label *label) {
    const Network *network = labeller->network;
    const size_t entry = (size_t)label->node * network->nodes;
    if (network->costs[entry] == NO_ARC)
        return UNREACHED;
    for (int index = 0; index < (side->elementary || network->walks_track_second ? 2 : 1); index++) {
        const Resource *resource = &network->resources[index];
        if (label->used[index] + (resource->travels ? network->travel[entry] : 0) > resource->limit)
            return UNREACHED;
    }
    int64_t closed[MOST_LIMIT_WORDS];
    const int64_t end = label->used[0] + (network->waiting_counts ? network->travel[entry] : 0);
    if (side->limited && !extend_limits(network, FORWARD, entry, 0, end, limits_of(labeller, label), closed))
        return UNREACHED;
    return label->cost + label->due + network->costs[entry];
}
