/* A site holds the labels of one direction at one node. */
#pragma once
#include "label.h"
#include "vector.h"

#include <string.h>

/* The resource that orders the labels is cut into at most this many equal bands. */
enum { BANDS = 192 };

/* A label's *mark* rules most labels out unread. It has a bit for each of the customers that the site watches
 * and the label bars. Above those come its use of the other resource, roughly, and then its band. Marks are
 * tested a block at a time. */
enum { WATCHED = 16, OTHER_WIDTH = 7, BAND_PLACE = WATCHED + OTHER_WIDTH, BLOCK = 16 };
#define WATCHED_BITS ((1 << WATCHED) - 1)
#define OTHER_BITS (((1 << OTHER_WIDTH) - 1) << WATCHED)

/* A mark passes if it has no `unwanted` bit, its other resource is within `other`, and it is at most
 * `highest`. */
typedef struct {
    int32_t unwanted, other, highest;
} Filter;

/* A site also watches some cuts. A label *owes* those in which its remainder is at least half the
 * denominator. Two labels that both owe a cut fill it, and one that owes it has a larger remainder than one
 * that does not. */
enum { WATCHED_CUTS = 32 };

/* A label's place at its site, */
typedef struct {
    int64_t cost;
    uint32_t label, owed;
} Entry;

/* and the same with what is needed to tell where it can be extended to. */
typedef struct {
    int64_t cost, load, time;
    size_t label;
} Head;

/* A place on a *shortlist*: that of a band has the cheapest labels of this and all lower bands, in order. */
enum { SHORTLIST = 32 };
typedef struct {
    int64_t cost;
    int32_t mark;
    uint32_t label;
} Partner;

typedef struct {
    uint32_t start, count; /* in the site's partners */
} Shortlist;

/* Shell's sort of entries or heads, which each start with their cost. Most lists are short or in order. */
static inline void sort_by_cost(void *items, size_t count, size_t size) {
    char *const first = items;
    for (size_t gap = count; gap > 1;) {
        gap = gap < 16 ? 1 : gap / 3 | 1;
        for (char *next = first + gap * size; next < first + count * size; next += size) {
            Head held;
            memcpy(&held, next, size);
            char *at = next;
            for (; at >= first + gap * size && *(int64_t *)(at - gap * size) > held.cost; at -= gap * size)
                memcpy(at, at - gap * size, size);
            memcpy(at, &held, size);
        }
    }
}

/* The label that another was extended from. */
typedef struct {
    uint32_t node, label;
} Origin;

typedef struct {
    Vector sources;  /* the nodes with a move that leads here, as uint16_t */
    Vector labels;   /* oldest first, and so band by band */
    Vector origins;  /* one for each label */
    Vector ranked;   /* an entry for each, dearest first */
    Vector marks;    /* an int32_t for each entry, and room to the end of the last block */
    Vector heads;    /* a head for each, band by band, and within a finished band cheapest first */
    Vector partners; /* the shortlists of the finished bands */
    Shortlist shortlists[BANDS];
    uint32_t starts[BANDS + 1];
    size_t new_from, new_to;     /* the labels that the last pass over the band under way has added */
    uint16_t watched[WATCHED];   /* some of the customers that the node remembers */
    uint32_t cuts[WATCHED_CUTS]; /* the watched ones, by word and top bit */
    int watching, cut_count;
    Vector sums; /* by byte of `owed` and its value: no more than the sum of those multipliers */
} Site;

/* Chooses what a site watches. It must have its sources. */
void watch(const Step *step, Run *run, size_t node, Site *site);

static inline int64_t used(const Step *step, const Label *label) {
    return step->by_time ? label->time : label->load;
}

/* The bits of the watched customers that a label bars. It may be at any node. */
static inline int32_t barred_at(const Step *step, const Site *site, const Label *label) {
    int32_t bits = 0;
    for (int k = 0; k < site->watching; k++)
        bits |= bars(step, label, site->watched[k]) << k;
    return bits;
}

/* A mark's bits for the resource that does not order the labels. They never fall as its use rises. */
static inline int32_t other_use(const Step *step, int64_t load, int64_t time) {
    const int64_t most = step->by_time ? step->capacity : step->horizon;
    const int shift = 64 - __builtin_clzll((uint64_t)most | ((1 << OTHER_WIDTH) - 1)) - OTHER_WIDTH;
    return (int32_t)(smaller(step->by_time ? load : time, most) >> shift) << WATCHED;
}

/* The watched cuts that a label owes. Without `move` it is at the site; else it comes there by that move. */
static inline uint32_t owed_at(const Step *step, const Site *site, const Label *label, const Move *move) {
    uint32_t owed = 0;
    for (int k = 0; k < site->cut_count; k++) {
        const size_t w = site->cuts[k] / 64;
        const uint64_t kept =
            label->words[step->set_words + w] & (move ? held(step, move->from, move->to, w) : UINT64_MAX);
        owed |= (uint32_t)((2 * kept + step->cuts.bias[w]) >> site->cuts[k] % 64 & 1) << k;
    }
    return owed;
}

/* An entry's cost with the multipliers of those among these cuts that it owes, or somewhat less. */
static inline int64_t cost_with(const Site *site, const Entry *entry, uint32_t cuts) {
    if (!cuts)
        return entry->cost;
    const int64_t (*sums)[256] = (const int64_t (*)[256])site->sums.items;
    const uint32_t due = entry->owed & cuts;
    return entry->cost + sums[0][due & 255] + sums[1][due >> 8 & 255] + sums[2][due >> 16 & 255] +
           sums[3][due >> 24];
}

static inline int passes(int32_t mark, Filter filter) {
    return ((mark & filter.unwanted) == 0) & ((mark & OTHER_BITS) <= filter.other) & (mark <= filter.highest);
}

/* A bit for each entry of the block at `start` whose mark passes. The lowest bit is that of the last entry,
 * which is the cheapest. */
static inline uint32_t sieve(const Site *site, size_t start, Filter filter) {
    static const int32_t bit[BLOCK] = {32768, 16384, 8192, 4096, 2048, 1024, 512, 256,
                                       128,   64,    32,   16,   8,    4,    2,   1};
    const int32_t *marks = (const int32_t *)site->marks.items + start;
    int32_t passed = 0;
#pragma GCC unroll 1 /* as a loop, it becomes vector instructions */
    for (int k = 0; k < BLOCK; k++)
        passed |= bit[k] & -passes(marks[k], filter);
    const size_t entries = site->ranked.count - start;
    return entries < BLOCK ? passed & -(1 << (BLOCK - entries)) : passed;
}

/* Takes the cheapest entry out of a sieve's answer, and gives its number in the block. */
static inline size_t take_cheapest(uint32_t *passed) {
    const int k = __builtin_ctz(*passed);
    *passed &= *passed - 1;
    return (size_t)(BLOCK - 1 - k);
}

/* Whether the cheapest labels at the site, in so many blocks, make this one needless. */
bool dominated(const Step *step, const Site *site, const Label *label, size_t blocks);

/* A fresh label carries nothing over from earlier visits. So it dominates any label that arrives with no less
 * cost, load and time, which then need not be built. (One that arrives and is left with a smaller remainder
 * has just paid for that cut.) */
bool is_fresh(const Step *step, const Label *label);

/* The cheapest fresh label that has used at most `most`, or NULL. */
const Label *cheapest_fresh(const Step *step, const Site *site, int64_t most);
