/* The search of an exhaust step, depth first.
 *
 * Each level has taken one route more than the level above. Its *live* routes are those that may still join
 * them, and its *open* items are the unvisited customers, the types with a vehicle to spare, and the cuts
 * whose slack is not yet known. The charges and multiplier × slack come out of one *budget*, t + Δ at first.
 *
 * A solution needs a live route of each open customer, and of each open cut whose slack is beyond the budget.
 * A level picks the one of those with the fewest and tries each in turn. One that has been tried is dropped.
 * So there is one way to each solution, and on the way to an optimal one no routes are *outdone* (seen.h).
 */
#include "seen.h"
#include "table.h"

#include <string.h>

#define NONE SIZE_MAX

/* A level makes a table of its own once fewer than one in so many routes of the inherited one are live. */
enum { SPARSE = 6 };

typedef struct {
    Table table;
    uint64_t *left; /* a record: what is left of each amount, and the open items */
    int64_t *owed;  /* by open cut: multiplier × slack, if no further route had α > 0 */
    uint64_t *live;
    size_t words; /* of `live`; later routes are not live */
    size_t end;   /* no live route is at this place or after it */
    int64_t budget;
    size_t driven; /* how many driven routes have been taken */
    uint64_t type; /* of the route that was taken last */
    size_t item;   /* whose routes are being tried, or NONE */
    size_t tried;  /* the last of those */
    Vector own, own_table;
} Level;

/* An open customer or cut, and what is known of it while a level is settled. */
typedef struct {
    size_t item, first; /* no live route of the item comes before `first` */
    int64_t most;       /* no live route outside the item has a higher charge */
} Need;

typedef struct {
    const Exhaust *step;
    Run *run;
    size_t types, cuts, words; /* among the words of items: the types', the cuts' first, and their number */
    Level *levels;
    Vector chosen; /* the routes for a new table */
    Vector needs;  /* one for each open customer and cut of the level that is being settled */
    Seen seen;
} Search;

static bool within_amounts(const uint64_t *route, const uint64_t *left) {
    return route[CHARGE] <= left[CHARGE] && route[UNUSED] <= left[UNUSED] && route[COST] <= left[COST];
}

/* The first live route of an item, which has the least charge, or NONE. There is none before `from`. */
static size_t first_live(const Level *level, size_t item, size_t from) {
    const uint64_t *column = column_of(&level->table, item);
    for (size_t w = from / 64; w < level->words; w++)
        if (level->live[w] & column[w])
            return 64 * w + __builtin_ctzll(level->live[w] & column[w]);
    return NONE;
}

static void drop_routes_of(Level *level, size_t item) {
    const uint64_t *column = column_of(&level->table, item);
    for (size_t w = 0, words = level->words; w < words; w++)
        level->live[w] &= ~column[w];
}

/* Keeps `words` and `end` in step with the last live route. */
static void trim(Level *level) {
    while (level->words > 0 && !level->live[level->words - 1])
        level->words--;
    const size_t words = level->words;
    level->end = words ? 64 * words - __builtin_clzll(level->live[words - 1]) : 0;
}

/* Drops the routes with a charge above `most`, but for those in `spared`. Tells whether there were any. */
static bool drop_dearer(Level *level, int64_t most, const uint64_t *spared) {
    const int64_t *charges = level->table.charges;
    if (level->end == 0 || charges[level->end - 1] <= most)
        return false;
    size_t first = 0; /* of those that are too dear; it is one of the `count` from here on */
    for (size_t count = level->end; count > 1; count -= count / 2)
        first += charges[first + count / 2 - 1] <= most ? count / 2 : 0;
    uint64_t *restrict live = level->live;
    const size_t word = first / 64, words = level->words;
    uint64_t dropped = live[word] & (UINT64_MAX << first % 64) & ~(spared ? spared[word] : 0);
    live[word] ^= dropped;
    if (spared) {
        for (size_t w = word + 1; w < words; w++) {
            dropped |= live[w] & ~spared[w];
            live[w] &= spared[w];
        }
    } else {
        dropped |= words > word + 1;
        level->words = word + 1;
    }
    trim(level);
    return dropped;
}

/* Pays for the cuts that have no live route, and drops the routes that the budget rules out. Returns false if
 * the level leads to no solution.
 *
 * An open customer will cost at least the charge of its first live route, and an open cut that or what it
 * owes. So any route that is not one of the item's own must leave that much of the budget. */
static bool settle(const Search *search, Level *level) {
    uint64_t *open = level->left + ITEMS;
    Need *needs = search->needs.items;
    size_t count = 0;
    for (size_t w = 0; w < search->words; w++)
        for (uint64_t bits = w == search->types ? 0 : open[w]; bits; bits &= bits - 1)
            needs[count++] = (Need){64 * w + __builtin_ctzll(bits), 0, INT64_MAX};
    trim(level);
    drop_dearer(level, level->budget, NULL);
    for (bool changed = true; changed;) {
        changed = false;
        size_t kept = 0;
        for (size_t k = 0; k < count; k++) {
            const size_t item = needs[k].item, first = first_live(level, item, needs[k].first);
            int64_t least = first == NONE ? INT64_MAX : level->table.charges[first];
            if (item >= 64 * search->cuts && level->owed[item - 64 * search->cuts] < least)
                least = level->owed[item - 64 * search->cuts];
            if (least > level->budget)
                return false;
            const int64_t most = level->budget - least;
            if (first == NONE) {
                level->budget = most;
                open[item / 64] &= ~((uint64_t)1 << item % 64);
                drop_dearer(level, most, NULL);
                changed = true;
                continue;
            }
            if (most < needs[k].most)
                changed |= drop_dearer(level, most, column_of(&level->table, item));
            needs[kept++] = (Need){item, first, most};
        }
        count = kept;
    }
    return true;
}

/* How many live routes are among these. The count may stop once it has reached `enough`. */
static size_t count_live(const Level *level, const uint64_t *among, size_t enough) {
    size_t count = 0;
    for (size_t w = 0; w < level->words && count < enough; w++)
        count += __builtin_popcountll(level->live[w] & among[w]);
    return count;
}

/* Of the customers and cuts that need a live route, the one with the fewest, or NONE. */
static size_t scarcest(const Search *search, const Level *level) {
    size_t best = NONE, fewest = SIZE_MAX;
    for (size_t w = 0; w < search->words; w++)
        for (uint64_t bits = w == search->types ? 0 : level->left[ITEMS + w]; bits; bits &= bits - 1) {
            const size_t item = 64 * w + __builtin_ctzll(bits);
            if (w >= search->cuts && level->owed[item - 64 * search->cuts] <= level->budget)
                continue;
            const size_t count = count_live(level, column_of(&level->table, item), fewest);
            if (count < fewest) {
                best = item;
                fewest = count;
            }
        }
    return best;
}

/* Gives the level a table of the routes in `chosen`, all live. */
static bool adopt_chosen(Search *search, Level *level) {
    const size_t count = search->chosen.count;
    if (!table_fill(search->run, &level->table, &level->own_table, search->chosen.items, count,
                    level->left + ITEMS, search->words))
        return false;
    level->words = level->table.words;
    level->end = count;
    memset(level->live, 0xFF, level->words * sizeof *level->live);
    if (count % 64)
        level->live[count / 64] = ((uint64_t)1 << count % 64) - 1;
    return true;
}

static bool compact_if_sparse(Search *search, Level *level) {
    if (level->words < 2 || SPARSE * count_live(level, level->live, SIZE_MAX) > 64 * level->words)
        return true;
    const uint64_t **chosen = search->chosen.items;
    search->chosen.count = 0;
    for (size_t w = 0; w < level->words; w++)
        for (uint64_t bits = level->live[w]; bits; bits &= bits - 1) {
            const uint64_t *route = level->table.routes[64 * w + __builtin_ctzll(bits)];
            if (within_amounts(route, level->left))
                chosen[search->chosen.count++] = route;
        }
    return adopt_chosen(search, level);
}

/* Makes room for `left`, `owed` and `live`, which follow each other. Returns the bytes of the three. */
static size_t make_room(Search *search, Level *level, size_t words) {
    const size_t size = search->step->size, cuts = search->step->cuts;
    if (!vector_reserve(search->run, &level->own, size + cuts + words, sizeof(uint64_t)))
        return 0;
    level->left = level->own.items;
    level->owed = (int64_t *)level->left + size;
    level->live = level->left + size + cuts;
    level->words = words;
    level->item = NONE;
    return (size + cuts + words) * sizeof(uint64_t);
}

static int64_t alpha(const Exhaust *step, const uint64_t *route, size_t cut) {
    int64_t sum = 0;
    for (size_t w = 0; w < words_for(step->customers); w++)
        for (uint64_t bits = route[ITEMS + w]; bits; bits &= bits - 1)
            sum += step->numerators[(64 * w + __builtin_ctzll(bits)) * step->cuts + cut];
    return sum / step->denominators[cut];
}

static void take_vehicle(const Search *search, Level *level, const uint64_t *route) {
    level->type = route[ITEMS + search->types];
    if (!level->type)
        return;
    const size_t type = __builtin_ctzll(level->type);
    int64_t taken = 0;
    for (const Level *above = level; above > search->levels; above--)
        taken += above->type == level->type;
    uint64_t *open = level->left + ITEMS + search->types, spent = 0;
    if (taken >= search->step->most_of_type[type])
        spent = level->type;
    if (++level->driven >= search->step->most)
        spent = *open;
    *open &= ~spent;
    for (; spent; spent &= spent - 1)
        drop_routes_of(level, 64 * search->types + __builtin_ctzll(spent));
}

/* Makes the level below one that takes a live route. */
static bool take(Search *search, const Level *above, Level *level, const uint64_t *route) {
    const size_t bytes = make_room(search, level, above->words);
    if (!bytes)
        return false;
    memcpy(level->left, above->left, bytes);
    level->table = above->table;
    level->end = above->end;
    level->driven = above->driven;
    level->budget = above->budget - (int64_t)route[CHARGE];
    for (size_t k = 0; k < ITEMS + search->types; k++)
        level->left[k] -= route[k];
    drop_dearer(level, level->budget, NULL);
    for (size_t w = 0; w < search->types; w++)
        for (uint64_t bits = route[ITEMS + w]; bits; bits &= bits - 1)
            drop_routes_of(level, 64 * w + __builtin_ctzll(bits));
    take_vehicle(search, level, route);
    for (size_t w = search->cuts; w < search->words; w++)
        for (uint64_t bits = route[ITEMS + w] & level->left[ITEMS + w]; bits; bits &= bits - 1) {
            const size_t cut = 64 * (w - search->cuts) + __builtin_ctzll(bits);
            const int64_t dual = search->step->duals[cut];
            level->owed[cut] -= level->owed[cut] == dual ? dual : dual * alpha(search->step, route, cut);
            if (level->owed[cut] == 0)
                level->left[ITEMS + w] &= ~((uint64_t)1 << cut % 64);
        }
    return true;
}

/* Whether the level's routes and this one cost more than as many others that visit the same customers. */
static bool outdone(Search *search, const Level *level, const uint64_t *route) {
    const size_t routes = (size_t)(level - search->levels) + 1;
    return search->step->one_type && routes > 1 &&
           seen_cheaper(search->run, &search->seen, level->left, route, routes);
}

static bool all_visited(const Search *search, const Level *level) {
    for (size_t w = 0; w < search->types; w++)
        if (level->left[ITEMS + w])
            return false;
    return true;
}

WIDE static bool explore(Search *search) {
    for (size_t depth = 1; depth > 0 && running(search->run);) {
        Level *level = &search->levels[depth - 1];
        if (level->item == NONE) {
            if (!settle(search, level) || !compact_if_sparse(search, level)) {
                depth--;
                continue;
            }
            if (all_visited(search, level) && level->driven >= search->step->fewest)
                return true;
            level->item = scarcest(search, level);
            level->tried = 0;
        }
        const size_t next = level->item == NONE ? NONE : first_live(level, level->item, level->tried);
        if (next == NONE) {
            depth--;
            continue;
        }
        const uint64_t *route = level->table.routes[next];
        level->live[next / 64] &= ~((uint64_t)1 << next % 64);
        level->tried = next;
        if (within_amounts(route, level->left) && !outdone(search, level, route) &&
            take(search, level, level + 1, route) && level[1].budget >= 0)
            depth++;
    }
    return false;
}

/* Sets the bits of the cuts in which the route has α > 0. */
static void mark_cuts(const Search *search, uint64_t *route) {
    const Exhaust *step = search->step;
    uint16_t sums[MOST_CHARGED_CUTS] = {0};
    for (size_t w = 0; w < search->types; w++)
        for (uint64_t bits = route[ITEMS + w]; bits; bits &= bits - 1) {
            const uint8_t *numerators = step->numerators + (64 * w + __builtin_ctzll(bits)) * step->cuts;
            for (size_t cut = 0; cut < step->cuts; cut++)
                sums[cut] += numerators[cut];
        }
    uint8_t filled[MOST_CHARGED_CUTS] = {0};
    for (size_t cut = 0; cut < step->cuts; cut++)
        filled[cut] = sums[cut] >= step->denominators[cut];
    for (size_t cut = 0; cut < step->cuts; cut += 8) {
        uint64_t bytes = 0;
        for (size_t k = 0; k < 8; k++)
            bytes |= (uint64_t)filled[cut + k] << 8 * k;
        /* The product gathers the lowest bits of the eight bytes in its top byte. */
        route[ITEMS + search->cuts + cut / 64] |= (bytes * 0x0102040810204080u >> 56) << cut % 64;
    }
}

WIDE static bool start(Search *search, uint64_t *records, size_t count) {
    const Exhaust *step = search->step;
    Level *root = search->levels;
    if (!make_room(search, root, words_for(count)) ||
        !vector_reserve(search->run, &search->needs, step->customers + step->cuts, sizeof(Need)) ||
        !vector_reserve(search->run, &search->chosen, count, sizeof(uint64_t *)))
        return false;
    root->budget = step->budget;
    memcpy(root->left, records, step->size * sizeof *records);
    for (size_t cut = 0; cut < step->cuts; cut++) {
        root->owed[cut] = step->duals[cut] * alpha(step, records, cut);
        root->left[ITEMS + search->cuts + cut / 64] |= (uint64_t)(root->owed[cut] > 0) << cut % 64;
    }
    for (size_t r = 1; r < count && running(search->run); r++) {
        mark_cuts(search, records + r * step->size);
        ((uint64_t **)search->chosen.items)[search->chosen.count++] = records + r * step->size;
    }
    return adopt_chosen(search, root);
}

bool partition_exists(const Exhaust *step, Run *run, uint64_t *records, size_t count) {
    const size_t types = words_for(step->customers), depths = step->customers + 1;
    Search search = {.step = step,
                     .run = run,
                     .types = types,
                     .cuts = types + 1,
                     .words = step->size - ITEMS,
                     .seen.set_words = types};
    Vector levels = {0};
    if (!vector_reserve(run, &levels, depths, sizeof(Level)))
        return false;
    search.levels = memset(levels.items, 0, depths * sizeof(Level));
    const bool found = start(&search, records, count) && explore(&search);
    for (size_t depth = 0; depth < depths; depth++) {
        vector_free(run, &search.levels[depth].own);
        vector_free(run, &search.levels[depth].own_table);
    }
    vector_free(run, &levels);
    vector_free(run, &search.chosen);
    vector_free(run, &search.needs);
    vector_free(run, &search.seen.places);
    return found;
}
