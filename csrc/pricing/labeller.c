/* Setting up the labeller: the tables of the filter, and each side's arcs. */
#include "pricing/labeller.h"
#include "pricing/frontier.h"
#include <string.h>

/* So many words of cuts, or scanned sketches, take about as long as a step. */
enum { WORDS_IN_STEP = 7, SKETCHES_IN_STEP = 400 };

static int shift_below(int64_t value, int64_t bound) {
    int shift = 0;
    while (value >> shift >= bound)
        shift++;
    return shift;
}

/* A node's sketches keep one bit for each of the dearest cuts that matter there. */
static void choose_sketched_cuts(Labeller *labeller, int node) {
    const Remainders *cuts = &labeller->cuts;
    PenaltyTable *table = &labeller->penalty_tables[node];
    int chosen = 0;
    for (int word = 0; word < cuts->words; word++) {
        uint64_t bits = cuts->touching[(size_t)node * cuts->words + word] & cuts->layouts[word].halfway;
        for (; bits && chosen < SKETCHED_CUTS; bits &= bits - 1, chosen++) {
            labeller->sketched_cuts[(size_t)node * cuts->words + word] |= bits & -bits;
            const int32_t penalty = sketch_cost(cuts->penalty_of_bit[64 * word + lowest_bit(bits)]);
            for (int subset = 0; subset < 8; subset++)
                table->sums[chosen / 3][subset] += subset >> chosen % 3 & 1 ? penalty : 0;
        }
    }
    table->groups = (chosen + 2) / 3;
}

/* In a wide network, memories are in colours if those suffice, and sketches watch a node's own ng set. */
static bool choose_memories(Labeller *labeller) {
    Colours *colours = &labeller->colours;
    if (!colour_customers(colours, labeller->network->neighbours, labeller->nodes, &labeller->budget))
        return false;
    if (colours->proper)
        labeller->memory_words = 1;
    const size_t words = (size_t)labeller->memory_words;
    uint64_t *watched = budget_take(&labeller->budget, (size_t)labeller->nodes * words, sizeof(uint64_t));
    for (int node = 0; watched && node < labeller->nodes; node++)
        for (int place = colours->starts[node];
             place < colours->starts[node + 1] && place < colours->starts[node] + 32; place++) {
            const int member = colours->members[place];
            set_bit(watched + node * words, colours->proper ? lowest_bit(colours->bits[member]) : member);
        }
    return (labeller->watched = watched) != NULL;
}

bool open_labeller(Labeller *labeller, const Network *network, Beam beam, Cost threshold) {
    *labeller = (Labeller){
        .network = network,
        .beam = beam,
        .threshold = threshold,
        .most_labels = network->most_labels,
        .budget = {.limit = (size_t)network->most_bytes},
        .kernels = choose_kernels(network->vector),
        .nodes = network->nodes,
        .memory_words = words_for(network->nodes),
        .limit_words = limit_words(network),
        .watched = network->watched,
        .level_shift = shift_below(network->resources[0].limit, LEVELS),
        .used_shifts = {shift_below(network->resources[0].limit, 1 << 15),
                        shift_below(network->resources[1].limit, 1 << 15)},
        .chunk_count = 1,
    };
    Budget *budget = &labeller->budget;
    if (!pack_remainders(&labeller->cuts, network->cuts, network->penalties, budget) ||
        (network->wide && !choose_memories(labeller)))
        return false;
    const size_t nodes = (size_t)network->nodes, words = (size_t)labeller->cuts.words;
    labeller->sketched_cuts = budget_take(budget, nodes * words, sizeof(uint64_t));
    labeller->penalty_tables = budget_take(budget, nodes, sizeof(PenaltyTable));
    labeller->scratch = budget_take(budget, words, sizeof(uint64_t));
    labeller->exits = budget_take(budget, nodes, sizeof(Exit));
    labeller->passing = budget_take(budget, nodes, sizeof(int32_t));
    labeller->order = budget_grow(budget, NULL, &labeller->order_capacity, network->nodes, sizeof(Keyed));
    if (budget->status != STATUS_OK)
        return false;
    for (int node = 0; node < network->nodes; node++)
        choose_sketched_cuts(labeller, node);
    return open_sides(labeller, labeller->walks, false, NULL);
}

bool describe_arc(const Labeller *labeller, const Side *side, int tail, int head, Arc *arc) {
    const Network *network = labeller->network;
    const size_t nodes = (size_t)network->nodes;
    const size_t entry = side->direction == FORWARD ? tail * nodes + head : head * nodes + tail;
    *arc = (Arc){.cost = network->costs[entry], .head = head, .bit = head};
    if (labeller->colours.proper) {
        const uint64_t barring = barring_colour(&labeller->colours, tail, head);
        arc->bit = barring ? lowest_bit(barring) : COLOURS;
    }
    for (int index = 0; index < (side->elementary || network->walks_track_second ? 2 : 1); index++) {
        const Resource *resource = &network->resources[index];
        const int64_t *low = resource->low[side->direction];
        arc->use[index] = resource->own[head] + (resource->travels ? network->travel[entry] : 0);
        arc->high[index] = resource->high[side->direction][head];
        const int64_t least = low[tail] > resource->own[tail] ? low[tail] : resource->own[tail];
        if (least + arc->use[index] > arc->high[index] || low[head] > arc->high[index])
            return false;
    }
    return true;
}

/* Lists the arcs out of `tail` from `arcs` on. A beam keeps the cheapest. Returns their number. */
static int list_arcs_from(const Labeller *labeller, const Side *side, int tail, const uint8_t *useful,
                          Arc *arcs) {
    const size_t nodes = (size_t)labeller->nodes;
    const int degree = tail == 0 ? 0 : labeller->beam.degree;
    int count = 0;
    for (size_t head = 1; head < nodes; head++) {
        const size_t entry = side->direction == FORWARD ? tail * nodes + head : head * nodes + tail;
        const Cost cost = labeller->network->costs[entry];
        if (cost == NO_ARC || (useful && !useful[entry]) ||
            (degree && count == degree && cost >= arcs[count - 1].cost))
            continue;
        Arc arc;
        if (!describe_arc(labeller, side, tail, (int)head, &arc))
            continue;
        int place = degree && count == degree ? count - 1 : count++;
        for (; degree && place > 0 && arcs[place - 1].cost > cost; place--)
            arcs[place] = arcs[place - 1];
        arcs[place] = arc;
    }
    return count;
}

void note_kept(const Labeller *labeller, Side *side, int tail, int number) {
    const int words = labeller->cuts.words, head = side->arcs[number].head;
    for (int word = 0; word < words; word++)
        side->kept[(size_t)number * words + word] =
            side->elementary ? UINT64_MAX : remembered_on(&labeller->cuts, tail, head, word);
    if (side->kept_colours)
        side->kept_colours[number] = kept_colours(&labeller->colours, tail, head);
}

static bool list_arcs(Labeller *labeller, Side *side, const uint8_t *useful) {
    int32_t capacity = 0;
    for (int tail = 0; tail < labeller->nodes; tail++) {
        const int32_t first = side->first_arc[tail];
        side->arcs =
            budget_grow(&labeller->budget, side->arcs, &capacity, first + labeller->nodes, sizeof(Arc));
        if (!is_running(labeller))
            return false;
        side->first_arc[tail + 1] = first + list_arcs_from(labeller, side, tail, useful, side->arcs + first);
    }
    const size_t words = (size_t)labeller->cuts.words, count = (size_t)side->first_arc[labeller->nodes];
    side->kept = budget_take(&labeller->budget, count * words, sizeof(uint64_t));
    if (labeller->colours.proper)
        side->kept_colours = budget_take(&labeller->budget, count, sizeof(uint64_t));
    if (!is_running(labeller))
        return false;
    for (int tail = 0; (words > 0 || side->kept_colours) && tail < labeller->nodes; tail++)
        for (int number = side->first_arc[tail]; number < side->first_arc[tail + 1]; number++)
            note_kept(labeller, side, tail, number);
    return true;
}

static bool open_side(Labeller *labeller, Side *side, const uint8_t *useful) {
    const Network *network = labeller->network;
    Budget *budget = &labeller->budget;
    const size_t nodes = (size_t)network->nodes;
    const int64_t limit = network->resources[0].limit;
    side->reach = side->direction == FORWARD ? network->middle : limit - network->middle - 1;
    side->stride = sizeof(Label) + sizeof(uint64_t) * (size_t)(key_at(labeller) + 2 * side->elementary);
    side->labels = budget_grow(budget, NULL, &side->capacity, 4 * network->nodes, side->stride);
    side->first_arc = budget_take(budget, nodes + 1, sizeof(int32_t));
    side->shelves = budget_take(budget, nodes, sizeof(Shelf));
    side->waiting = budget_take(budget, LEVELS * nodes, sizeof(int32_t));
    side->dominating = budget_take(budget, nodes, sizeof(Cost));
    side->cheapest = budget_take(budget, LEVELS * nodes, sizeof(Cost));
    if (budget->status != STATUS_OK)
        return false;
    for (size_t node = 0; node < nodes; node++)
        side->dominating[node] = UNREACHED;
    for (size_t index = 0; index < LEVELS * nodes; index++)
        side->cheapest[index] = UNREACHED;
    Label *depot = memset(label_at(side, side->count++), 0, side->stride);
    depot->parent = NO_LABEL;
    for (int index = 0; index < 2; index++)
        depot->used[index] = network->resources[index].low[side->direction][0];
    side->limited = network->sum_count > 0 && (side->elementary || network->walks_keep_sums);
    start_limits(network, side->direction, limits_of(labeller, depot));
    const bool sparing = network->wide && !side->limited && !labeller->beam.degree && network->cycle <= 1;
    return sparing ? open_frontier(labeller, side) : list_arcs(labeller, side, useful);
}

bool open_sides(Labeller *labeller, Side *sides[2], bool elementary, const uint8_t *useful) {
    const bool symmetric = labeller->network->symmetric;
    sides[FORWARD] = &labeller->storage[2 * elementary];
    sides[BACKWARD] = sides[FORWARD] + !symmetric;
    for (int direction = FORWARD; direction <= (symmetric ? FORWARD : BACKWARD); direction++) {
        *sides[direction] = (Side){.direction = direction,
                                   .elementary = elementary,
                                   .opposite = labeller->walks[!direction],
                                   .first_rival = 1};
        if (!open_side(labeller, sides[direction], useful))
            return false;
    }
    return true;
}

Status close_labeller(Labeller *labeller, Found *found) {
    for (int direction = FORWARD; direction <= BACKWARD; direction++) {
        const Side *side =
            labeller->paths[direction] ? labeller->paths[direction] : labeller->walks[direction];
        found->labels[direction] = side ? side->count : 0;
    }
    found->work = labeller->work * (WORDS_IN_STEP + labeller->cuts.words) / WORDS_IN_STEP +
                  labeller->scanned / SKETCHES_IN_STEP;
    budget_release_all(&labeller->budget);
    return labeller->budget.status;
}
