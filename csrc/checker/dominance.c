/* Which labels are needless, given those that a site already has. */
#include "site.h"

/* With `cycle` above 1 it may take several labels to dominate one, as each bars some pairs of next two nodes.
 * These are the pairs that the label allows and all its dominators so far bar; 0 stands for any node. A pair
 * with no node named splits into 3, and those into 1, 1 and 2, so there are never more than 4. */
typedef struct {
    int count;
    uint16_t first[4], second[4];
} Escapes;

static void add_escape(Escapes *escapes, uint16_t first, uint16_t second) {
    escapes->first[escapes->count] = first;
    escapes->second[escapes->count++] = second;
}

static Escapes narrow(const Step *step, const Escapes *old, const Label *dominator, const Label *label) {
    const uint16_t *barred = dominator->before, barred_second = step->cycle == 3 ? barred[0] : 0;
    Escapes new = {0};
    for (int e = 0; e < old->count; e++) {
        const uint16_t first = old->first[e], second = old->second[e];
        if ((first && (first == barred[0] || first == barred[1])) || (second && second == barred_second)) {
            add_escape(&new, first, second);
            continue;
        }
        for (int k = 0; k < 2; k++)
            if (!first && barred[k] && barred[k] != label->before[0] && barred[k] != label->before[1])
                add_escape(&new, barred[k], second);
        if (!second && barred_second && barred_second != label->before[0])
            add_escape(&new, first, barred_second);
    }
    return new;
}

/* A dominator bars no other customers, and must afford the other cuts that it owes. */
static Mark dominators(Mark mark) {
    for (int b = BARRED; b < MARK_BYTES; b++)
        mark.bytes[b] ^= UINT8_MAX;
    return mark;
}

bool dominated(const Step *step, const Site *site, const Label *label, bool glance) {
    int tier = TIERS - 1;
    while (tier >= 0 && !any_within(&site->tiers[tier].ranks, label->cost))
        tier--;
    if (tier < 0)
        return false;
    Scan scan = new_scan(step, &site->watch, dominators(own_mark(step, &site->watch, label)), label->cost);
    Escapes escapes = {.count = 1};
    for (const int lowest = glance && tier > 0 ? tier - 1 : 0; tier >= lowest; tier--) {
        scan.left = glance ? cheapest_block(site->tiers[tier].ranks) : site->tiers[tier].ranks;
        for (const Entry *entry; (entry = scan_next(&scan));) {
            const Label *other = label_at(step, &site->labels, entry->label);
            if (dominates(step, other, label) &&
                (step->cycle == 1 || (escapes = narrow(step, &escapes, other, label)).count == 0))
                return true;
        }
    }
    return false;
}

static bool counts_amounts(const Step *step) {
    return step->limits.ignored != ((uint32_t)1 << step->limits.amounts) - 1;
}

bool is_fresh(const Step *step, const Label *label) {
    const size_t own = step->bits ? 0 : label->node;
    for (size_t w = 0; w < step->set_words; w++)
        if (label->words[w] != (uint64_t)(w == own / 64) << own % 64)
            return false;
    for (size_t w = 0; w < step->cuts.words; w++)
        if (label->words[step->set_words + w] != step->cuts.numerators[label->node * step->cuts.words + w])
            return false;
    return step->cycle == 1 && !counts_amounts(step);
}

const Label *cheapest_fresh(const Step *step, const Site *site, int64_t most) {
    if (step->cycle > 1 || counts_amounts(step))
        return NULL;
    const Mark barring_none = {{UINT8_MAX, UINT8_MAX, UINT8_MAX, UINT8_MAX}};
    Scan scan = new_scan(step, &site->watch, barring_none, COST_LIMIT);
    const Label *cheapest = NULL;
    for (int tier = TIERS; tier-- > 0;) {
        scan.left = site->tiers[tier].ranks;
        for (const Entry *entry; (entry = scan_next(&scan));) {
            const Label *label = label_at(step, &site->labels, entry->label);
            if (used(step, label) <= most && is_fresh(step, label)) {
                cheapest = label;
                scan.most = label->cost - 1;
            }
        }
    }
    return cheapest;
}
