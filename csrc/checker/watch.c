/* Which customers and cuts a site watches. Any choice is right; a good one saves reading labels. */
#include "site.h"

/* So that the multipliers of all watched cuts sum to at most COST_LIMIT. */
#define MOST_WATCHED_DUAL (COST_LIMIT / WATCHED_CUTS)

static void watch_customers(const Step *step, size_t node, Site *site) {
    for (size_t other = 1; other < step->nodes && site->watching < WATCHED; other++)
        if (step->bits ? step->bits[node * step->nodes + other] > 0
                       : step->remembers[node * step->set_words + other / 64] >> other % 64 & 1)
            site->watched[site->watching++] = (uint16_t)other;
}

/* The cuts of one word in which a label at the node can have a remainder, as their top bits. */
static uint64_t cuts_at(const Step *step, size_t node, const Site *site, size_t word) {
    const uint64_t tops = step->cuts.tops[word];
    uint64_t fields = step->cuts.numerators[node * step->cuts.words + word];
    for (size_t m = 0; m < site->sources.count; m++)
        fields |= held(step, ((const uint16_t *)site->sources.items)[m], node, word);
    return ((fields & ~tops) + ~tops) & tops;
}

/* The dearest cuts come first. */
static void watch_cuts(const Step *step, size_t node, Site *site) {
    for (size_t w = 0; w < step->cuts.words; w++)
        for (uint64_t left = cuts_at(step, node, site, w); left && site->cut_count < WATCHED_CUTS;
             left &= left - 1)
            site->cuts[site->cut_count++] = (uint32_t)(64 * w) + (uint32_t)__builtin_ctzll(left);
}

void watch(const Step *step, Run *run, size_t node, Site *site) {
    if (node == 0)
        return;
    watch_customers(step, node, site);
    watch_cuts(step, node, site);
    if (site->cut_count == 0 || !vector_reserve(run, &site->sums, WATCHED_CUTS / 8, sizeof(int64_t[256])))
        return;
    int64_t *sums = site->sums.items;
    for (int first = 0; first < WATCHED_CUTS; first += 8, sums += 256) {
        sums[0] = 0;
        for (int set = 1; set < 256; set++) {
            const int k = first + __builtin_ctz((unsigned)set);
            const int64_t dual = k < site->cut_count ? step->cuts.duals[site->cuts[k]] : 0;
            sums[set] = sums[set & (set - 1)] + smaller(dual, MOST_WATCHED_DUAL);
        }
    }
}
