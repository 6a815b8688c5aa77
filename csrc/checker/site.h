/* A site holds the labels of one direction at one node. */
#pragma once
#include "ranking.h"
#include "vector.h"

#include <string.h>

/* The resource that orders the labels is cut into at most this many equal bands. */
enum { BANDS = 192 };

/* Neighbouring bands make a *tier*, whose labels are ranked together. No tier spans both halves. */
enum { TIERS = 8 };

/* What is needed to tell where a label can be extended to. */
typedef struct {
    int64_t cost, load, time;
    size_t label;
} Head;

/* The *shortlist* of a band ranks the cheapest labels of this and all lower bands, up to a block of them. */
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
    Vector sources; /* the nodes with a move that leads here, as uint16_t */
    Vector labels;  /* oldest first, and so band by band */
    Vector origins; /* one for each label */
    Vector heads;   /* one for each, band by band, and within a finished band cheapest first */
    Ranking tiers[TIERS];
    Vector partners, partner_marks; /* of the shortlists of the finished bands, one list after another */
    Shortlist shortlists[BANDS];
    uint32_t starts[BANDS + 1];
    size_t new_from, new_to; /* the labels that the last pass over the band under way has added */
    Watch watch;
} Site;

static inline Ranks ranks_of(const Site *site, Shortlist list) {
    return (Ranks){(Entry *)site->partners.items + list.start,
                   (uint8_t *)site->partner_marks.items + (size_t)list.start * (size_t)site->watch.bytes,
                   list.count, list.count};
}

static inline int64_t used(const Step *step, const Label *label) {
    return step->by_time ? label->time : label->load;
}

/* Whether the labels at the site make this one needless. A `glance` tries only a few cheap ones. */
bool dominated(const Step *step, const Site *site, const Label *label, bool glance);

/* A fresh label carries nothing over from earlier visits. So it dominates any label that arrives with no less
 * cost, load and time, which then need not be built. (One that arrives and is left with a smaller remainder
 * has just paid for that cut.) */
bool is_fresh(const Step *step, const Label *label);

/* The cheapest fresh label that has used at most `most`, or NULL. */
const Label *cheapest_fresh(const Step *step, const Site *site, int64_t most);
