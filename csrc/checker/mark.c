/* Any choice of what to watch is right; a good one saves reading labels. */
#include "mark.h"

/* So that the multipliers of all watched cuts sum to at most COST_LIMIT. */
#define MOST_WATCHED_DUAL (COST_LIMIT / WATCHED_CUTS)

/* All watched multipliers make less than 2^SUM_WIDTH units. Sums stop at 255, which only lets more labels
 * pass; two labels seldom share more. */
enum { SUM_WIDTH = 10 };

/* The least shift after which a value that is not negative has at most so many bits. */
static int shift_for(int64_t value, int width) {
    return 64 - __builtin_clzll((uint64_t)value | ((1u << width) - 1)) - width;
}

static void watch_customers(Watch *watch, const Step *step, size_t node) {
    for (size_t other = 1; other < step->nodes && watch->customer_count < WATCHED; other++)
        if (step->bits ? step->bits[node * step->nodes + other] > 0
                       : step->remembers[node * step->set_words + other / 64] >> other % 64 & 1)
            watch->customers[watch->customer_count++] = (uint16_t)other;
}

/* The cuts of one word in which a label at the node can have a remainder, as their top bits. */
static uint64_t cuts_at(const Step *step, size_t node, const Vector *sources, size_t word) {
    const uint64_t tops = step->cuts.tops[word];
    uint64_t fields = step->cuts.numerators[node * step->cuts.words + word];
    for (size_t m = 0; m < sources->count; m++)
        fields |= held(step, ((const uint16_t *)sources->items)[m], node, word);
    return ((fields & ~tops) + ~tops) & tops;
}

/* The dearest cuts come first. Returns how many are watched. */
static int watch_cuts(Watch *watch, const Step *step, size_t node, const Vector *sources) {
    int64_t duals[WATCHED_CUTS] = {0}, total = 0;
    int count = 0;
    for (size_t w = 0; w < step->cuts.words && w < WATCHED_WORDS && count < WATCHED_CUTS; w++)
        for (uint64_t left = cuts_at(step, node, sources, w); left && count < WATCHED_CUTS;
             left &= left - 1) {
            total += duals[count++] =
                smaller(step->cuts.duals[64 * w + __builtin_ctzll(left)], MOST_WATCHED_DUAL);
            watch->cuts[w] |= left & -left;
            watch->cut_words = (int)w + 1;
        }
    watch->dual_shift = shift_for(total, SUM_WIDTH);
    for (int first = 0; first < count; first += 4) {
        int64_t sums[16] = {0};
        for (unsigned set = 1; set < 16; set++) {
            sums[set] = sums[set & (set - 1)] + duals[first + __builtin_ctz(set)];
            watch->sums[first / 4][set] = (uint8_t)smaller(sums[set] >> watch->dual_shift, UINT8_MAX);
        }
    }
    return count;
}

void watch_node(Watch *watch, const Step *step, size_t node, const Vector *sources) {
    watch->bytes = OWED;
    if (node != 0) {
        watch_customers(watch, step, node);
        watch->bytes += (watch_cuts(watch, step, node, sources) + 7) / 8;
    }
    watch->load_shift = shift_for(step->capacity, 8);
    watch->time_shift = shift_for(step->horizon, 8);
}

/* The bits of a word at the chosen places, moved together. */
typedef uint64_t Extract(uint64_t word, uint64_t chosen);

static inline uint64_t plain_extract(uint64_t word, uint64_t chosen) {
    uint64_t bits = 0;
    for (int k = 0; chosen; chosen &= chosen - 1)
        bits |= (word >> __builtin_ctzll(chosen) & 1) << k++;
    return bits;
}

static inline uint64_t owed_with(const Step *step, const Watch *watch, const Label *label, const Move *move,
                                 Extract *extract) {
    uint64_t owed = 0;
    for (int w = watch->cut_words; w-- > 0;) {
        const uint64_t kept =
            label->words[step->set_words + w] & (move ? held(step, move->from, move->to, w) : UINT64_MAX);
        owed = owed << __builtin_popcountll(watch->cuts[w]) |
               extract(2 * kept + step->cuts.bias[w], watch->cuts[w]);
    }
    return owed;
}

#ifdef __x86_64__
#define BMI2 __attribute__((target("bmi2,popcnt"), flatten))

BMI2 static inline uint64_t wide_extract(uint64_t word, uint64_t chosen) {
    return __builtin_ia32_pext_di(word, chosen);
}

BMI2 static uint64_t owed_wide(const Step *step, const Watch *watch, const Label *label, const Move *move) {
    return owed_with(step, watch, label, move, wide_extract);
}
#endif

static uint64_t owed_by(const Step *step, const Watch *watch, const Label *label, const Move *move) {
#ifdef __x86_64__
    if (step->wide && __builtin_cpu_supports("bmi2"))
        return owed_wide(step, watch, label, move);
#endif
    return owed_with(step, watch, label, move, plain_extract);
}

Mark mark_of(const Step *step, const Watch *watch, const Label *label, const Move *move, int64_t load,
             int64_t time) {
    const uint64_t owed = owed_by(step, watch, label, move);
    unsigned barred = 0;
    for (int k = 0; k < watch->customer_count; k++)
        barred |= (unsigned)bars(step, label, watch->customers[k]) << k;
    Mark mark = {{(uint8_t)smaller(load >> watch->load_shift, UINT8_MAX),
                  (uint8_t)smaller(time >> watch->time_shift, UINT8_MAX), (uint8_t)barred,
                  (uint8_t)(barred >> 8)}};
    for (int k = 0; k < WATCHED_CUTS / 8; k++)
        mark.bytes[OWED + k] = (uint8_t)(owed >> 8 * k);
    return mark;
}
