/* Following a given walk, to add up its arcs and its rank-1 cuts, and to find its cycles. */
#ifndef CVRPSAFE_WALKER_H
#define CVRPSAFE_WALKER_H
#include "pricing/remainders.h"

typedef struct {
    Budget budget;
    Remainders cuts;
    uint64_t *state, *carried;
} Walker;

static inline bool open_walker(Walker *walker, const RankOneCuts *cuts, const int64_t *penalties) {
    if (!pack_remainders(&walker->cuts, cuts, penalties, &walker->budget))
        return false;
    walker->state = budget_take(&walker->budget, (size_t)walker->cuts.words, sizeof(uint64_t));
    walker->carried = budget_take(&walker->budget, (size_t)walker->cuts.words, sizeof(uint64_t));
    return walker->budget.status == STATUS_OK;
}

static inline Status close_walker(Walker *walker) {
    budget_release_all(&walker->budget);
    return walker->budget.status;
}

/* A step from the depot starts a new walk. */
static inline void take_step(Walker *walker, int tail, int head) {
    for (int word = 0; word < walker->cuts.words; word++)
        walker->state[word] &= tail == 0 ? 0 : remembered_on(&walker->cuts, tail, head, word);
    add_visit(&walker->cuts, head, walker->state, walker->carried);
}

/* Takes the step, and returns the penalties that fall due. */
static inline int64_t penalty_of_step(Walker *walker, int tail, int head) {
    int64_t sum = 0;
    take_step(walker, tail, head);
    for (int word = 0; word < walker->cuts.words; word++)
        for (uint64_t bits = walker->carried[word]; bits; bits &= bits - 1)
            sum += walker->cuts.penalty_of_bit[64 * word + lowest_bit(bits)];
    return sum;
}

/* The later visit to the customer at `visit` that the ng sets forbid, or `end` if there is none. */
static inline const uint16_t *forbidden_return(const uint16_t *visit, const uint16_t *end,
                                               const uint64_t *neighbours, size_t words) {
    const uint16_t *later = visit + 1;
    while (later < end && *later != *visit && has_bit(neighbours + *later * words, *visit))
        later++;
    return later < end && *later == *visit ? later : end;
}

/* INT64_MAX for a walk with such an entry. */
static inline int64_t sum_along(const uint16_t *stops, int64_t count, const int64_t *matrix, size_t nodes) {
    int64_t total = 0;
    for (int64_t place = 0, tail = 0; place <= count; place++) {
        const int64_t head = place < count ? stops[place] : 0, entry = matrix[tail * nodes + head];
        if (entry == INT64_MAX)
            return INT64_MAX;
        total += entry;
        tail = head;
    }
    return total;
}

#endif
