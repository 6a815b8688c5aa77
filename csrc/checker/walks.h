/* The labels of one step's relaxation, in both directions. */
#pragma once
#include "site.h"

/* A label and a move cost less than NO_CEILING together, and NO_LABEL and a move more. */
#define NO_CEILING (2 * COST_LIMIT)
#define NO_LABEL (3 * COST_LIMIT)

/* The labels of one direction. */
typedef struct {
    Site *sites;
    int64_t *cheapest;    /* by band and node: the least cost of a label in this band or a lower one */
    int64_t *newest;      /* by node: the same among the labels that the last pass has added */
    int64_t furthest;     /* no label has used more */
    int64_t finished_for; /* the threshold of the second half, or INT64_MIN */
} Side;

struct Walks {
    const Step *step;
    Run *run;
    Side *sides[2], storage[2]; /* by direction; one serves both if the step is mirrored */
    int64_t extent;             /* the most of the ordering resource that a walk may use */
    int band_shift, bands, first_half;
    Vector candidates, origins, order; /* of the labels that one pass brings to one node */
};

/* Labels one direction's second half for walks within the threshold, unless that has been done. */
void walks_finish(Walks *walks, int direction, int64_t threshold);

static inline const int64_t *cheapest_in(const Walks *walks, int direction, int64_t band) {
    return walks->sides[direction]->cheapest + (size_t)band * walks->step->nodes;
}

/* The highest band of the other direction for which a label leaves room. */
static inline int64_t band_left(const Walks *walks, const Label *label) {
    return (walks->extent - used(walks->step, label)) >> walks->band_shift;
}

/* By node, the least cost of the other direction's labels for which a label of this direction leaves room. */
static inline const int64_t *cheapest_rest(const Walks *walks, int direction, const Label *label) {
    return cheapest_in(walks, !direction, band_left(walks, label));
}

/* The most that a move and the rest of a walk may cost after a label. Where there is no rest, they cost more.
 */
static inline int64_t left_after(const Label *label, int64_t threshold) {
    return threshold < COST_LIMIT ? threshold - label->cost : NO_CEILING;
}

/* Whether the label of this direction, the move and one of the other direction's labels make a walk within
 * the threshold. The other direction must be labelled as far as the label leaves room. */
bool walks_join(const Walks *walks, const Step *step, int direction, const Label *label, const Move *move,
                int64_t threshold);
