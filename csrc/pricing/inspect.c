#include "pricing/inspect.h"
#include "pricing/limits.h"
#include "pricing/walker.h"

Status sum_along_routes(const Routes *routes, const uint8_t *types, const int64_t *const *matrices,
                        int32_t nodes, const RankOneCuts *cuts, const int64_t *penalties, int64_t *totals) {
    Walker walker = {.budget = {.limit = SIZE_MAX / 2}};
    if (cuts && !open_walker(&walker, cuts, penalties))
        return close_walker(&walker);
    for (int64_t route = 0; route < routes->count; route++) {
        const uint16_t *stops = routes->stops + routes->starts[route];
        const int64_t count = routes->starts[route + 1] - routes->starts[route];
        int64_t total = sum_along(stops, count, matrices[types[route]], (size_t)nodes);
        for (int64_t place = 0; walker.cuts.words > 0 && place < count && total != INT64_MAX; place++)
            total += penalty_of_step(&walker, place ? stops[place - 1] : 0, stops[place]);
        totals[route] = total;
    }
    return close_walker(&walker);
}

Status count_rank_one_cuts(const Routes *routes, const RankOneCuts *cuts, const int64_t *places,
                           int32_t *coefficients, int64_t stride) {
    Walker walker = {.budget = {.limit = SIZE_MAX / 2}};
    if (!open_walker(&walker, cuts, NULL))
        return close_walker(&walker);
    for (int64_t route = 0; route < routes->count; route++) {
        for (int64_t place = routes->starts[route], tail = 0; place < routes->starts[route + 1]; place++) {
            take_step(&walker, (int)tail, routes->stops[place]);
            for (int word = 0; word < walker.cuts.words; word++)
                for (uint64_t bits = walker.carried[word]; bits; bits &= bits - 1)
                    coefficients[route * stride +
                                 places[walker.cuts.cut_of_bit[64 * word + lowest_bit(bits)]]]--;
            tail = routes->stops[place];
        }
    }
    return close_walker(&walker);
}

/* The sets that hold each node, and the arc terms as a linked list for each tail; a link of 0 ends a list. */
typedef struct {
    int words;
    uint64_t *holding;
    int32_t *first_term, *next_term;
} RowIndex;

static bool index_rows(RowIndex *index, const ArcRows *rows, Budget *budget) {
    const size_t nodes = (size_t)rows->nodes;
    index->words = words_for(rows->set_terms);
    index->holding = budget_take(budget, nodes * index->words, sizeof(uint64_t));
    index->first_term = budget_take(budget, nodes, sizeof(int32_t));
    index->next_term = budget_take(budget, (size_t)rows->arc_terms + 1, sizeof(int32_t));
    if (budget->status != STATUS_OK)
        return false;
    for (int term = 0; term < rows->set_terms; term++)
        for (size_t node = 0; node < nodes; node++)
            if (rows->members[term * nodes + node])
                set_bit(index->holding + node * index->words, term);
    for (int term = 0; term < rows->arc_terms; term++) {
        int32_t *first = &index->first_term[rows->arcs[4 * (size_t)term + 2]];
        index->next_term[term + 1] = *first;
        *first = term + 1;
    }
    return true;
}

static void count_arc(const RowIndex *index, const ArcRows *rows, size_t tail, size_t head,
                      int32_t *coefficients) {
    for (int word = 0; word < index->words; word++) {
        uint64_t entered =
            index->holding[head * index->words + word] & ~index->holding[tail * index->words + word];
        for (; entered; entered &= entered - 1) {
            const int32_t *term = rows->sets + 2 * (64 * word + lowest_bit(entered));
            coefficients[term[0]] += term[1];
        }
    }
    for (int32_t link = index->first_term[tail]; link; link = index->next_term[link]) {
        const int32_t *term = rows->arcs + 4 * (size_t)(link - 1);
        if ((size_t)term[3] == head)
            coefficients[term[0]] += term[1];
    }
}

Status count_arc_rows(const Routes *routes, const ArcRows *rows, int32_t *coefficients, int64_t stride) {
    Budget budget = {.limit = SIZE_MAX / 2};
    RowIndex index;
    const bool ready = index_rows(&index, rows, &budget);
    for (int64_t route = 0; ready && route < routes->count; route++) {
        size_t tail = 0;
        for (int64_t place = routes->starts[route]; place <= routes->starts[route + 1]; place++) {
            const size_t head = place < routes->starts[route + 1] ? routes->stops[place] : 0;
            count_arc(&index, rows, tail, head, coefficients + route * stride);
            tail = head;
        }
    }
    budget_release_all(&budget);
    return budget.status;
}

void gather_stops(const uint16_t *stops, const int64_t *firsts, const int64_t *starts, int64_t count,
                  uint16_t *gathered) {
    for (int64_t route = 0; route < count; route++)
        for (int64_t place = 0; place < starts[route + 1] - starts[route]; place++)
            gathered[starts[route] + place] = stops[firsts[route] + place];
}

void keep_to_neighbours(const Routes *routes, const uint64_t *neighbours, int32_t nodes, uint8_t *kept) {
    const size_t words = (size_t)words_for(nodes);
    for (int64_t route = 0; route < routes->count; route++) {
        const uint16_t *end = routes->stops + routes->starts[route + 1];
        kept[route] = 1;
        for (const uint16_t *visit = routes->stops + routes->starts[route]; visit < end; visit++)
            if (forbidden_return(visit, end, neighbours, words) < end)
                kept[route] = 0;
    }
}

void keep_to_limits(const Routes *routes, const Network *network, uint8_t *kept) {
    for (int64_t route = 0; route < routes->count; route++) {
        int64_t used[2] = {network->resources[0].low[0][0], network->resources[1].low[0][0]};
        int64_t words[MOST_LIMIT_WORDS];
        start_limits(network, 0, words);
        const int64_t end = routes->starts[route + 1];
        bool keeps = true;
        for (int64_t place = routes->starts[route], tail = 0; keeps && place <= end; place++) {
            const int head = place < end ? routes->stops[place] : 0;
            keeps = consume(network, 2, 0, (int)tail, head, used) &&
                    extend_limits(network, 0, (size_t)(tail * network->nodes + head), head, used[0], words,
                                  words);
            tail = head;
        }
        kept[route] = keeps;
    }
}
