#include "table.h"

#include <string.h>

/* How many routes ahead a record is fetched into the cache. */
enum { AHEAD = 16 };

/* In each square of twice this side, swaps the two quarters off the diagonal. */
static inline void swap_quarters(uint64_t *rows, int side, uint64_t low_halves) {
    for (uint64_t *square = rows; square < rows + 64; square += 2 * side)
        for (int k = 0; k < side; k++) {
            const uint64_t differing = ((square[k] >> side) ^ square[k + side]) & low_halves;
            square[k] ^= differing << side;
            square[k + side] ^= differing;
        }
}

/* Bit j of row i becomes bit i of row j. */
static inline void transpose(uint64_t rows[64]) {
    swap_quarters(rows, 32, 0x00000000FFFFFFFF);
    swap_quarters(rows, 16, 0x0000FFFF0000FFFF);
    swap_quarters(rows, 8, 0x00FF00FF00FF00FF);
    swap_quarters(rows, 4, 0x0F0F0F0F0F0F0F0F);
    swap_quarters(rows, 2, 0x3333333333333333);
    swap_quarters(rows, 1, 0x5555555555555555);
}

WIDE static void fill_columns(Table *table, size_t count, const uint64_t *items, size_t item_words) {
    const uint64_t *const *routes = table->routes;
    for (size_t words = table->words, word = 0; word < words; word++) {
        const size_t start = 64 * word, taken = count - start < 64 ? count - start : 64;
        for (size_t r = start; r < start + taken; r++) {
            __builtin_prefetch(routes[r + AHEAD < count ? r + AHEAD : r] + ITEMS + item_words - 1);
            table->charges[r] = (int64_t)routes[r][CHARGE];
        }
        for (size_t w = 0; w < item_words; w++) {
            uint64_t rows[64] = {0};
            for (size_t r = 0; r < taken; r++)
                rows[r] = routes[start + r][ITEMS + w];
            transpose(rows);
            for (uint64_t bits = items[w]; bits; bits &= bits - 1)
                table->columns[(64 * w + __builtin_ctzll(bits)) * words + word] = rows[__builtin_ctzll(bits)];
        }
    }
}

bool table_fill(Run *run, Table *table, Vector *memory, const uint64_t *const *routes, size_t count,
                const uint64_t *items, size_t item_words) {
    const size_t words = words_for(count), cells = 64 * item_words * words;
    if (!vector_reserve(run, memory, cells + 2 * count + 1, sizeof(uint64_t)))
        return false;
    uint64_t *columns = memory->items;
    *table =
        (Table){(const uint64_t **)(columns + cells + count), (int64_t *)columns + cells, columns, words};
    memcpy(table->routes, routes, count * sizeof *routes);
    fill_columns(table, count, items, item_words);
    return true;
}
