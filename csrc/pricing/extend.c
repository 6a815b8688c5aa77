/* Extensions wait as candidates in a list for their node and level. A list is handled as one batch: what the
 * node's earlier labels dominate is dropped, and the rest is taken cheapest first, so that no label ever
 * needs to be removed. The batch keeps one node's shelf in the cache. */
#include "pricing/extend.h"
#include "pricing/compare.h"
#include "pricing/frontier.h"
#include <string.h>

enum { CAREFUL_WIDTH = 16 };

static inline void remember(const Labeller *labeller, const Side *side, const Label *parent, int arc,
                            Label *label) {
    if (side->kept_colours) {
        label->words[0] = (parent->words[0] | labeller->colours.bits[parent->node]) & side->kept_colours[arc];
        return;
    }
    const uint64_t *neighbours = labeller->network->neighbours + (size_t)label->node * labeller->memory_words;
    const uint64_t everyone = side->elementary ? UINT64_MAX : 0;
    for (int word = 0, words = labeller->memory_words; word < words; word++) {
        const uint64_t left = (uint64_t)(parent->node != 0 && word == parent->node >> 6)
                              << (parent->node & 63);
        label->words[word] = (parent->words[word] | left) & (neighbours[word] | everyone);
    }
}

bool arrive(const Labeller *labeller, const Side *side, Candidate candidate, Label *label) {
    const Network *network = labeller->network;
    const Label *parent = label_at(side, candidate.parent);
    const Arc *arc = &side->arcs[candidate.arc];
    const int head = arc->head, memory_words = labeller->memory_words, cut_words = labeller->cuts.words;
    label->cost = parent->cost + parent->due + arc->cost;
    label->parent = candidate.parent;
    label->node = head;
    for (int index = 0; index < 2; index++) {
        const int64_t low = network->resources[index].low[side->direction][head];
        const int64_t sum = parent->used[index] + arc->use[index];
        label->used[index] = sum > low ? sum : low;
    }
    remember(labeller, side, parent, candidate.arc, label);
    const uint64_t *kept = side->kept + (size_t)candidate.arc * cut_words;
    for (int word = 0; word < cut_words; word++)
        label->words[memory_words + word] = parent->words[memory_words + cut_words + word] & kept[word];
    if (!side->elementary && !side->limited)
        return true;
    const size_t nodes = (size_t)network->nodes, key = (size_t)key_at(labeller);
    const size_t entry =
        side->direction == FORWARD ? parent->node * nodes + head : head * nodes + parent->node;
    if (side->elementary) {
        label->words[key] = parent->words[key] + (uint64_t)network->lengths[entry];
        label->words[key + 1] = parent->words[key + 1] + tie_breaker((uint64_t)parent->node, (uint64_t)head);
    }
    return !side->limited || extend_limits(network, side->direction, entry, head, label->used[0],
                                           limits_of(labeller, parent), limits_of(labeller, label));
}

void depart(const Labeller *labeller, Label *label) {
    const Remainders *cuts = &labeller->cuts;
    uint64_t *departure = label->words + departure_at(labeller);
    for (int word = 0; word < cuts->words; word++)
        departure[word] = label->words[arrival_at(labeller) + word];
    add_visit(cuts, label->node, departure, labeller->scratch);
    label->due = 0;
    for (int word = 0; word < cuts->words; word++)
        label->due += penalty_of(cuts, word, labeller->scratch[word]);
}

bool start_chunk(Labeller *labeller, int32_t *list) {
    int32_t chunk = labeller->free_chunk;
    if (chunk) {
        labeller->free_chunk = labeller->chunks[chunk].next;
    } else {
        chunk = labeller->chunk_count++;
        labeller->chunks = budget_grow(&labeller->budget, labeller->chunks, &labeller->chunk_capacity,
                                       labeller->chunk_count, sizeof(Chunk));
        if (!labeller->chunks)
            return false;
    }
    labeller->chunks[chunk].next = *list;
    labeller->chunks[chunk].count = 0;
    *list = chunk;
    return true;
}

/* Lists the arcs out of `node` on which a label that has used at least `used` and costs at least `least`
 * could pass. Returns their number. */
static int list_exits(Labeller *labeller, const Side *side, int node, int64_t used, Cost least) {
    Exit *exits = labeller->exits;
    int count = 0;
    for (int number = side->first_arc[node]; number < side->first_arc[node + 1]; number++) {
        const Arc *arc = &side->arcs[number];
        const bool fits = used + arc->use[0] <= arc->high[0];
        Cost most = side->dominating[arc->head];
        if (side->bounded && fits) {
            const Cost completed = labeller->threshold - cheapest_completion(labeller, side->opposite,
                                                                             arc->head, used + arc->use[0]);
            most = completed < most ? completed : most;
        }
        exits[count] = (Exit){most - arc->cost, number, arc->bit};
        count += fits & (least + arc->cost <= most);
    }
    labeller->work += (side->first_arc[node + 1] - side->first_arc[node]) / 8;
    return count;
}

/* An exit that is too dear for this label without its dues is so for the rest of its batch, and leaves the
 * list. No branch could predict which exits pass, so each is written and then perhaps overwritten. */
static bool extend(Labeller *labeller, Side *side, int32_t index, int *count) {
    const Label *label = label_at(side, index);
    const int cycle = side->elementary ? 1 : labeller->network->cycle;
    int barred[2] = {0, 0};
    const Label *earlier = label;
    for (int back = 0; back < cycle - 1 && earlier->node != 0; back++)
        barred[back] = (earlier = label_at(side, earlier->parent))->node;
    const Cost own = label->cost, base = own + label->due;
    Exit *exits = labeller->exits;
    int32_t *passing = labeller->passing;
    int kept = 0, passed = 0;
    for (int place = 0, end = *count; place < end; place++) {
        const Exit exit = exits[kept] = exits[place];
        kept += own <= exit.most;
        passing[passed] = exit.arc;
        passed += (base <= exit.most) & !has_bit(label->words, exit.bit);
    }
    labeller->work += 1 + *count / 16;
    *count = kept;
    for (int place = 0; place < passed; place++) {
        const Arc *arc = &side->arcs[passing[place]];
        int64_t used;
        if (!can_take(labeller, side, label, arc, &used) || arc->head == barred[0] || arc->head == barred[1])
            continue;
        if (!add_candidate(labeller, side, (Candidate){index, passing[place]}, arc->head, used))
            return false;
    }
    return true;
}

/* Extends those labels from `first` to `end`, which are at one node and cheapest first, that have used from
 * `least` to `reach`. With `testing`, only those that can be completed. */
static bool extend_range(Labeller *labeller, Side *side, int32_t first, int32_t end, int64_t least,
                         int64_t reach, bool testing) {
    int64_t used = INT64_MAX;
    for (int32_t index = first; index < end; index++)
        used = label_at(side, index)->used[0] < used ? label_at(side, index)->used[0] : used;
    int count = -1;
    for (int32_t index = first; index < end && count != 0; index++) {
        const Label *label = label_at(side, index);
        if (label->used[0] < least || label->used[0] > reach ||
            (testing && !can_be_completed(labeller, side->opposite, label)))
            continue;
        if (count < 0)
            count = list_exits(labeller, side, label->node, used, label->cost);
        if (!extend(labeller, side, index, &count))
            return false;
    }
    return true;
}

static bool extend_batch(Labeller *labeller, Side *side, int32_t first, int64_t reach) {
    if (side->frontier)
        return extend_past_frontier(labeller, side, first, reach);
    return extend_range(labeller, side, first, side->count, 0, reach, false);
}

static Slot *find_slot(const Labeller *labeller, const Side *side, const Label *label, bool *beaten) {
    const int words = labeller->memory_words, key = key_at(labeller);
    uint64_t hash = (uint64_t)label->node;
    for (int word = 0; word < words; word++)
        hash = mix_bits(hash) ^ label->words[word];
    hash = mix_bits(hash);
    for (const uint32_t tag = (uint32_t)(hash >> 32);; hash++) {
        Slot *slot = &side->slots[hash & (uint64_t)(side->slot_count - 1)];
        if (slot->label < side->first_rival) {
            slot->tag = tag;
            return slot;
        }
        const Label *rival = label_at(side, slot->label);
        if (!beaten || slot->tag != tag || rival->node != label->node ||
            memcmp(rival->words, label->words, 8 * (size_t)words))
            continue;
        const uint64_t *theirs = rival->words + key, *ours = label->words + key;
        *beaten = (theirs[0] < ours[0] || (theirs[0] == ours[0] && theirs[1] < ours[1])) &&
                  rival->cost <= label->cost && rival->used[0] <= label->used[0] &&
                  rival->used[1] <= label->used[1] &&
                  uses_no_more(labeller->network, limits_of(labeller, rival), limits_of(labeller, label));
        if (*beaten)
            return slot;
    }
}

/* In enumeration, a path goes only for one with the same customers and end, a smaller key, and no more cost,
 * time or use of a further limit. Enters the path as the next label if there is none. */
static bool is_beaten(Labeller *labeller, Side *side, const Label *label) {
    if (2 * (side->count - side->first_rival) >= side->slot_count) {
        budget_release(&labeller->budget, side->slots);
        side->slot_count = side->slot_count ? 4 * side->slot_count : 1024;
        if (!(side->slots = budget_take(&labeller->budget, (size_t)side->slot_count, sizeof(Slot))))
            return true;
        for (int32_t index = side->first_rival; index < side->count; index++)
            find_slot(labeller, side, label_at(side, index), NULL)->label = index;
    }
    bool beaten = false;
    Slot *slot = find_slot(labeller, side, label, &beaten);
    if (!beaten)
        slot->label = side->count;
    return beaten;
}

static size_t batch_stride(const Labeller *labeller) {
    return sizeof(Sketch) + sizeof(Label) + sizeof(uint64_t) * (size_t)(key_at(labeller) + 2);
}

static Sketch *batch_at(const Labeller *labeller, int index) {
    return (Sketch *)(labeller->batch + (size_t)index * batch_stride(labeller));
}

/* Whether a candidate stays in the running. If so, it is written after `sketch`. */
static bool screen(Labeller *labeller, Side *side, Candidate candidate, Sketch *sketch) {
    Label *label = (Label *)(sketch + 1);
    const Label *parent = label_at(side, candidate.parent);
    const Arc *arc = &side->arcs[candidate.arc];
    const Cost cost = parent->cost + parent->due + arc->cost;
    if (cost >= side->dominating[arc->head])
        return false;
    if (side->bounded &&
        cost + cheapest_completion(labeller, side->opposite, arc->head, parent->used[0] + arc->use[0]) >
            labeller->threshold)
        return false;
    labeller->work++;
    if (!arrive(labeller, side, candidate, label))
        return false;
    if (side->completed) {
        depart(labeller, label);
        if (!can_be_completed(labeller, side->opposite, label))
            return false;
    }
    *sketch = sketch_of(labeller, label);
    const Shelf *settled = &side->shelves[label->node];
    return side->elementary || !is_dominated(labeller, side, &settled, 1, label, sketch);
}

/* Empties a list into the batch, and returns the size of the batch. */
static int gather_batch(Labeller *labeller, Side *side, int32_t *list) {
    Budget *budget = &labeller->budget;
    int count = 0;
    while (*list) {
        const int room = count + CANDIDATES_IN_CHUNK;
        labeller->batch =
            budget_grow(budget, labeller->batch, &labeller->batch_capacity, room, batch_stride(labeller));
        labeller->order =
            budget_grow(budget, labeller->order, &labeller->order_capacity, room, sizeof(Keyed));
        if (!is_running(labeller))
            return 0;
        const int32_t number = *list;
        Chunk *chunk = &labeller->chunks[number];
        for (int index = 0; index < chunk->count; index++)
            __builtin_prefetch(label_at(side, chunk->candidates[index].parent));
        for (int index = 0; index < chunk->count; index++) {
            Sketch *sketch = batch_at(labeller, count);
            if (!screen(labeller, side, chunk->candidates[index], sketch))
                continue;
            labeller->order[count] =
                (Keyed){((Label *)(sketch + 1))->cost, sketch->fields[FIELD_USED], count};
            count++;
        }
        *list = chunk->next;
        chunk->next = labeller->free_chunk;
        labeller->free_chunk = number;
    }
    sort_keyed(labeller->order, count);
    return count;
}

static bool store(Labeller *labeller, Side *side, Sketch *sketch) {
    if (side->count > labeller->most_labels) {
        labeller->budget.status = STATUS_TOO_LARGE;
        return false;
    }
    side->labels =
        budget_grow(&labeller->budget, side->labels, &side->capacity, side->count + 1, side->stride);
    if (!side->labels)
        return false;
    Label *label = memcpy(label_at(side, side->count), sketch + 1, side->stride);
    if (!side->completed)
        depart(labeller, label);
    Cost *cheapest = &side->cheapest[label->node * LEVELS + level_of(labeller, label->used[0])];
    *cheapest = label->cost < *cheapest ? label->cost : *cheapest;
    sketch->fields[FIELD_LABEL] = side->count++;
    return append_to_shelf(&labeller->fresh, sketch, &labeller->budget);
}

static bool handle_batch(Labeller *labeller, Side *side, int node, int32_t *list, int64_t reach) {
    const int count = gather_batch(labeller, side, list), width = labeller->beam.width;
    const Shelf *shelves[] = {&labeller->fresh, &side->shelves[node]};
    const int32_t first = side->count;
    if (!labeller->network->resources[0]
             .travels) /* the same customers make the same load, and mostly one batch */
        side->first_rival = first;
    for (int rank = 0; rank < count && (!width || side->count - first < width); rank++) {
        Sketch *sketch = batch_at(labeller, labeller->order[rank].index);
        const Label *label = (Label *)(sketch + 1);
        const bool needless =
            side->elementary
                ? is_beaten(labeller, side, label)
                : is_dominated(labeller, side, shelves, labeller->network->cycle > 1 ? 2 : 1, label, sketch);
        if (!is_running(labeller) || (!needless && !store(labeller, side, sketch)))
            return false;
    }
    if (!is_running(labeller) || !merge_shelves(&side->shelves[node], &labeller->fresh, &labeller->budget))
        return false;
    return extend_batch(labeller, side, first, reach);
}

/* A label that remembers no customer dominates all of a later level that cost more than it does with all its
 * penalties. That spares making them. A narrow beam asks less: not the memory, and at its narrowest not the
 * penalties. */
static void note_dominating(const Labeller *labeller, Side *side, const Label *label) {
    const int width = labeller->beam.width;
    if (!width && (side->elementary || side->limited || labeller->network->cycle > 1 || label->used[1] > 0))
        return;
    for (int word = 0; (!width || width >= CAREFUL_WIDTH) && word < labeller->memory_words; word++)
        if (label->words[word])
            return;
    Cost cost = label->cost;
    for (int word = 0; width != 1 && word < labeller->cuts.words && cost < side->dominating[label->node];
         word++)
        cost += penalty_of(&labeller->cuts, word, label->words[arrival_at(labeller) + word]);
    if (cost < side->dominating[label->node])
        side->dominating[label->node] = cost;
}

/* Handles the waiting candidates up to a level, and extends the new labels that are within `reach`. */
static bool advance(Labeller *labeller, Side *side, int last_level, int64_t reach) {
    for (int level = 0; level <= last_level; level++) {
        const int32_t first = side->count;
        int32_t *lists = side->waiting + level * labeller->nodes;
        if (side->frontier)
            move_frontier(labeller, side, level);
        for (bool busy = true; busy;) {
            busy = false;
            for (int node = 1; node < labeller->nodes; node++) {
                busy |= lists[node] != 0;
                if (lists[node] && !handle_batch(labeller, side, node, &lists[node], reach))
                    return false;
            }
        }
        for (int32_t index = first; index < side->count; index++)
            note_dominating(labeller, side, label_at(side, index));
    }
    return true;
}

/* Makes side->cheapest hold for all labels and waiting candidates. */
static void update_cheapest(const Labeller *labeller, Side *side) {
    for (int node = 1; node < labeller->nodes; node++) {
        Cost least = UNREACHED;
        for (int level = 0; level < LEVELS; level++) {
            for (int32_t number = side->waiting[level * labeller->nodes + node]; number;) {
                const Chunk *chunk = &labeller->chunks[number];
                for (int index = 0; index < chunk->count; index++) {
                    const Label *parent = label_at(side, chunk->candidates[index].parent);
                    const Cost cost =
                        parent->cost + parent->due + side->arcs[chunk->candidates[index].arc].cost;
                    least = cost < least ? cost : least;
                }
                number = chunk->next;
            }
            Cost *cheapest = &side->cheapest[node * LEVELS + level];
            *cheapest = least = *cheapest < least ? *cheapest : least;
        }
    }
}

/* Once nothing more is extended, each side knows the least cost of all its labels before it has made the
 * crossed ones. Most of those can then be dropped unmade, for want of a partner. */
bool label_to_middle(Labeller *labeller, Side *sides[2]) {
    const int count = sides[FORWARD] == sides[BACKWARD] ? 1 : 2;
    for (int direction = 0; direction < count; direction++) {
        Side *side = sides[direction];
        if (!extend_batch(labeller, side, 0, INT64_MAX) ||
            !advance(labeller, side, level_of(labeller, side->reach), side->reach))
            return false;
        update_cheapest(labeller, side);
    }
    for (int direction = 0; direction < count; direction++) {
        sides[direction]->bounded = true;
        if (!advance(labeller, sides[direction], LEVELS - 1, sides[direction]->reach))
            return false;
    }
    return true;
}

static bool follows(const Label *label, const Label *earlier) {
    return label->node == earlier->node && label->cost >= earlier->cost;
}

/* What completes a crossed label is short enough to be among the opposite labels already. */
bool label_past_middle(Labeller *labeller) {
    for (int direction = 0; direction < (labeller->network->symmetric ? 1 : 2); direction++) {
        Side *side = labeller->walks[direction];
        side->completed = true;
        for (int node = 0; node < labeller->nodes; node++)
            side->dominating[node] = UNREACHED; /* the levels start again */
        for (int32_t first = 1, end; first < side->count; first = end) {
            for (end = first + 1; end < side->count && follows(label_at(side, end), label_at(side, end - 1));)
                end++;
            if (!extend_range(labeller, side, first, end, side->reach + 1, INT64_MAX, true) ||
                !is_running(labeller))
                return false;
        }
        if (!advance(labeller, side, LEVELS - 1, INT64_MAX))
            return false;
        update_cheapest(labeller, side);
    }
    return true;
}
