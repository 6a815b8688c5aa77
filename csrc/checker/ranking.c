#include "ranking.h"
#include "vector.h"

#include <string.h>

/* How many entries cost at least so much. */
static size_t count_from(const Ranks *ranks, int64_t cost) {
    size_t low = 0, high = ranks->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (ranks->entries[middle].cost >= cost)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool widen(Ranking *ranking, Run *run, const Watch *watch) {
    Ranks *ranks = &ranking->ranks;
    const size_t stride = ranks->stride + ranks->stride / 2 + BLOCK;
    if (!vector_reserve(run, &ranking->entries, stride, sizeof(Entry)))
        return false;
    ranks->entries = ranking->entries.items;
    if (!vector_reserve(run, &ranking->marks, stride, (size_t)watch->bytes))
        return false;
    ranks->marks = ranking->marks.items;
    for (int b = watch->bytes; b-- > 0;) {
        memmove(ranks->marks + b * stride, ranks->marks + b * ranks->stride, ranks->count);
        memset(ranks->marks + b * stride + ranks->count, 0, stride - ranks->count);
    }
    ranks->stride = stride;
    return true;
}

void ranking_insert(Ranking *ranking, Run *run, const Watch *watch, Entry entry, const Mark *mark) {
    Ranks *ranks = &ranking->ranks;
    if (ranks->count == ranks->stride && !widen(ranking, run, watch))
        return;
    const size_t place = count_from(ranks, entry.cost), cheaper = ranks->count++ - place;
    memmove(ranks->entries + place + 1, ranks->entries + place, cheaper * sizeof entry);
    for (int b = 0; cheaper > 0 && b < watch->bytes; b++) {
        uint8_t *at = ranks->marks + b * ranks->stride + place;
        memmove(at + 1, at, cheaper);
    }
    put(watch, ranks, place, entry, mark);
}

/* Tests the block at `marks`, and sets `due` for the entries that pass. One that owes more than `slack`
 * fails. */
typedef uint32_t Sieve(Scan *scan, const uint8_t *marks, uint8_t slack);

static inline bool scan_with(Scan *scan, Sieve *sieve) {
    const Ranks ranks = scan->left;
    for (size_t end = ranks.count, start; end > 0 && ranks.entries[end - 1].cost <= scan->most; end = start) {
        const int64_t slack = (scan->most - ranks.entries[end - 1].cost) >> scan->watch->dual_shift;
        start = end > BLOCK ? end - BLOCK : 0;
        const uint32_t passed = sieve(scan, ranks.marks + start, (uint8_t)smaller(slack, UINT8_MAX)) &
                                UINT32_MAX >> (BLOCK - (end - start));
        if (passed) {
            scan->left.count = start;
            scan->passed = passed;
            return true;
        }
    }
    return false;
}

static inline uint32_t plain_sieve(Scan *scan, const uint8_t *marks, uint8_t slack) {
    const uint8_t *filter = scan->filter.bytes;
    const size_t stride = scan->left.stride;
    uint32_t candidates = 0, passed = 0;
    for (int k = 0; k < BLOCK; k++)
        candidates |= (uint32_t)((marks[LOAD * stride + k] <= filter[LOAD]) &
                                 (marks[TIME * stride + k] <= filter[TIME]) &
                                 !(marks[BARRED * stride + k] & filter[BARRED]) &
                                 !(marks[(BARRED + 1) * stride + k] & filter[BARRED + 1]))
                      << k;
    for (; candidates; candidates &= candidates - 1) {
        const int k = __builtin_ctz(candidates);
        int due = 0;
        for (int b = OWED; b < scan->watch->bytes; b++) {
            const int owed = marks[b * stride + k] & filter[b], half = 2 * (b - OWED);
            due += scan->watch->sums[half][owed & 15] + scan->watch->sums[half + 1][owed >> 4];
        }
        scan->due[k] = (uint8_t)smaller(due, UINT8_MAX);
        passed |= (uint32_t)(scan->due[k] <= slack) << k;
    }
    return passed;
}

#ifdef __x86_64__
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2"), flatten))

AVX2 static inline __m256i row_of(const Scan *scan, const uint8_t *marks, int byte) {
    return _mm256_loadu_si256((const __m256i *)(marks + byte * scan->left.stride));
}

AVX2 static inline __m256i each(int byte) {
    return _mm256_set1_epi8((char)byte);
}

AVX2 static inline __m256i sums_of(const Scan *scan, int half, __m256i owed) {
    const __m128i sums = _mm_loadu_si128((const __m128i *)scan->watch->sums[half]);
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(sums), owed & each(15));
}

AVX2 static inline uint32_t zeros(__m256i bytes) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, each(0)));
}

/* The plain sieve on 32 bytes at once. Sums stop at 255 and differences at 0. */
AVX2 static inline uint32_t wide_sieve(Scan *scan, const uint8_t *marks, uint8_t slack) {
    const uint8_t *filter = scan->filter.bytes;
    const __m256i faults = _mm256_subs_epu8(row_of(scan, marks, LOAD), each(filter[LOAD])) |
                           _mm256_subs_epu8(row_of(scan, marks, TIME), each(filter[TIME])) |
                           (row_of(scan, marks, BARRED) & each(filter[BARRED])) |
                           (row_of(scan, marks, BARRED + 1) & each(filter[BARRED + 1]));
    if (!zeros(faults))
        return 0;
    __m256i due = each(0);
    for (int b = OWED; b < MARK_BYTES && b < scan->watch->bytes; b++) {
        const __m256i owed = row_of(scan, marks, b) & each(filter[b]);
        const __m256i low = sums_of(scan, 2 * (b - OWED), owed);
        const __m256i high = sums_of(scan, 2 * (b - OWED) + 1, _mm256_srli_epi16(owed, 4));
        due = _mm256_adds_epu8(due, _mm256_adds_epu8(low, high));
    }
    const uint32_t passed = zeros(faults | _mm256_subs_epu8(due, each(slack)));
    if (passed)
        _mm256_storeu_si256((__m256i *)scan->due, due);
    return passed;
}

AVX2 static bool scan_wide(Scan *scan) {
    return scan_with(scan, wide_sieve);
}
#endif

bool scan_blocks(Scan *scan) {
#ifdef __x86_64__
    if (scan->wide && __builtin_cpu_supports("avx2"))
        return scan_wide(scan);
#endif
    return scan_with(scan, plain_sieve);
}
