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

bool dominated(const Step *step, const Site *site, const Label *label, size_t blocks) {
    const Entry *ranked = site->ranked.items;
    const Filter filter = {WATCHED_BITS & ~barred_at(step, site, label),
                           other_use(step, label->load, label->time), INT32_MAX};
    uint32_t not_owed = 0; /* worked out only once a label has been read in vain */
    Escapes escapes = {.count = 1};
    for (size_t end = site->ranked.count, start;
         end > 0 && ranked[end - 1].cost <= label->cost && blocks-- > 0; end = start) {
        start = (end - 1) / BLOCK * BLOCK;
        for (uint32_t passed = sieve(site, start, filter); passed;) {
            const Entry *entry = &ranked[start + take_cheapest(&passed)];
            if (entry->cost > label->cost)
                return false;
            if (cost_with(site, entry, not_owed) > label->cost)
                continue;
            const Label *other = label_at(step, &site->labels, entry->label);
            if (dominates(step, other, label) &&
                (step->cycle == 1 || (escapes = narrow(step, &escapes, other, label)).count == 0))
                return true;
            if (!not_owed && site->cut_count)
                not_owed = ~owed_at(step, site, label, NULL);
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
    const Entry *ranked = site->ranked.items;
    if (step->cycle > 1 || counts_amounts(step))
        return NULL;
    for (size_t end = site->ranked.count, start; end > 0; end = start) {
        start = (end - 1) / BLOCK * BLOCK;
        for (uint32_t passed = sieve(site, start, (Filter){WATCHED_BITS, OTHER_BITS, INT32_MAX}); passed;) {
            const Label *label = label_at(step, &site->labels, ranked[start + take_cheapest(&passed)].label);
            if (used(step, label) <= most && is_fresh(step, label))
                return label;
        }
    }
    return NULL;
}
