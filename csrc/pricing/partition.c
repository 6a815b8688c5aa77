/* Depth first. An *item* is a customer, a type or a rank-1 cut. A solution needs a route for each missing
 * customer, and for each cut whose slack the allowance cannot cover. Of those items take the one with the
 * fewest routes left, and try each in turn. A route is left if it shares no customer with the chosen ones,
 * has not been tried, and fits the allowance and the fleet's spare room. */
#include "pricing/partition.h"
#include "dense/wide.h"
#include "pricing/covered.h"
#include "pricing/incidence.h"
#include "pricing/slacks.h"
#include <string.h>

enum { NO_ITEM = -1, THINNED = 8 }; /* a level with fewer than one in so many routes left lists them anew */

typedef struct {
    int driven;
    int64_t charged, room, length; /* the first has the slack that is certain too */
    uint64_t *open;                /* the missing customers, all types, and the open units of the cuts */
    const Incidence *incidence;
    Selection left;
    Incidence own;
} Level;

typedef struct {
    const Partitioning *problem;
    Budget budget;
    int set_words, words; /* of the customers and types; with those of the units */
    uint64_t *items;      /* for each route */
    uint64_t *wanted;     /* the customers and the first unit of each cut */
    Level *levels;
    int32_t *used, *path, *best, best_count;
    int64_t cutoff, allowance, ceiling, work;
    Slacks slacks;
    Covered covered;
} Search;

/* What an item adds to the charges if no further route has it. */
static inline int64_t price_of_missing(const Search *search, const Level *level, int item) {
    const int unit = item - 64 * search->set_words;
    if (unit < 0)
        return INT64_MAX;
    const bool two = has_bit(search->slacks.paired.words, unit) && has_bit(level->open, item + 1);
    return search->slacks.penalties[unit] << two;
}

/* An open item takes at least its cheapest route's charge, or its own price, from what the other routes may
 * have. A cut without a route is charged. False if no solution is left. */
static inline bool propagate(Search *search, Level *level) {
    const Incidence *incidence = level->incidence;
    for (bool again = true; again;) {
        again = false;
        remove_above(&level->left, incidence, search->allowance - level->charged, NULL);
        for (int word = 0; word < search->words; word++) {
            for (uint64_t bits = level->open[word] & search->wanted[word]; bits; bits &= bits - 1) {
                const int item = 64 * word + lowest_bit(bits);
                const uint64_t *column = routes_with(incidence, item);
                const int32_t cheapest = cheapest_among(&level->left, column);
                const int64_t price = price_of_missing(search, level, item),
                              spare = search->allowance - level->charged;
                const int64_t least = cheapest != NO_ROUTE && incidence->charges[cheapest] < price
                                          ? incidence->charges[cheapest]
                                          : price;
                search->work += 2;
                if (least > spare)
                    return false;
                if (cheapest == NO_ROUTE) {
                    level->charged += price;
                    level->open[word] &=
                        ~touched_units(&search->slacks, word - search->set_words, bits & -bits);
                    again = true;
                } else if (least > 0) {
                    again |= remove_above(&level->left, incidence, spare - least, column);
                }
            }
        }
    }
    return true;
}

static inline int rarest_item(Search *search, const Level *level) {
    int rarest = NO_ITEM;
    int32_t fewest = INT32_MAX;
    for (int word = 0; word < search->words; word++) {
        for (uint64_t bits = level->open[word] & search->wanted[word]; bits && fewest > 1; bits &= bits - 1) {
            const int item = 64 * word + lowest_bit(bits);
            if (price_of_missing(search, level, item) <= search->allowance - level->charged)
                continue;
            const int32_t count = count_among(&level->left, routes_with(level->incidence, item));
            search->work += 1 + level->left.words / 8;
            rarest = count < fewest ? item : rarest;
            fewest = count < fewest ? count : fewest;
        }
    }
    return rarest;
}

static void list_route(const Search *search, Level *level, int32_t route) {
    if (search->problem->wastes[route] > level->room)
        return;
    level->own.routes[level->own.count] = route;
    level->own.charges[level->own.count++] = search->problem->charges[route];
}

static bool adopt_list(Search *search, Level *level) {
    const int64_t bits = close_incidence(&level->own, search->items, level->open, search->words, &level->left,
                                         &search->budget);
    level->incidence = &level->own;
    search->work += bits / 3 + 4 * level->own.count + 8 * search->words;
    return bits >= 0;
}

static inline bool list_if_thin(Search *search, Level *level) {
    const int32_t count = count_among(&level->left, level->left.bits);
    if (level->left.words < 3 || (int64_t)THINNED * count > 64 * (int64_t)level->left.words)
        return true;
    if (!open_incidence(&level->own, count, &search->budget))
        return false;
    for (int32_t word = 0; word < level->left.words; word++)
        for (uint64_t bits = level->left.bits[word]; bits; bits &= bits - 1)
            list_route(search, level, level->incidence->routes[64 * word + lowest_bit(bits)]);
    return adopt_list(search, level);
}

static void note_solution(Search *search, const Level *level) {
    const int64_t gain = search->cutoff - level->length, unit = search->problem->unit;
    search->ceiling = unit && gain > search->ceiling / unit ? 0 : search->ceiling - gain * unit;
    search->allowance = search->ceiling < search->allowance ? search->ceiling : search->allowance;
    search->cutoff = level->length;
    search->best_count = (int32_t)(level - search->levels);
    memcpy(search->best, search->path, sizeof(int32_t) * (size_t)search->best_count);
}

/* Makes the sums and the open items of the next level. False if there is no need to go on from there. */
static inline bool add_route(Search *search, const Level *level, Level *next, int32_t route) {
    const Partitioning *problem = search->problem;
    const uint64_t *own = search->items + (size_t)route * search->words;
    search->path[level - search->levels] = route;
    next->driven = level->driven + (problem->types[route] < problem->driven);
    next->charged = level->charged + problem->charges[route];
    next->room = level->room - problem->wastes[route];
    next->length = level->length + problem->lengths[route];
    search->work += 10;
    if (next->length >= search->cutoff || next->room < 0 || next->charged > search->allowance)
        return false;
    uint64_t missing = 0;
    for (int word = 0; word < search->set_words; word++) {
        next->open[word] = level->open[word] & ~(own[word] & search->wanted[word]);
        missing |= next->open[word] & search->wanted[word];
    }
    for (int word = search->set_words; word < search->words; word++)
        next->open[word] =
            units_left(&search->slacks, word - search->set_words, level->open[word], own[word]);
    if (!missing && next->driven >= problem->fewest)
        note_solution(search, next);
    if (!missing || (next->driven == problem->most && problem->driven == problem->type_count))
        return false;
    return problem->type_count > 1 ||
           !is_outdone(&search->covered, next->open, next->driven, next->length, &search->budget);
}

/* Selects the routes that go with the one that was added: they have none of its customers, and a vehicle. */
static inline bool select_next(Search *search, const Level *level, Level *next, int32_t route) {
    const Partitioning *problem = search->problem;
    const Incidence *incidence = next->incidence = level->incidence;
    Selection *left = &next->left;
    if (!(left->bits =
              budget_grow(&search->budget, left->bits, &left->capacity, level->left.words, sizeof(uint64_t))))
        return false;
    memcpy(left->bits, level->left.bits, sizeof(uint64_t) * (size_t)(left->words = level->left.words));
    remove_above(left, incidence, search->allowance - next->charged, NULL);
    const int64_t first = problem->routes->starts[route], end = problem->routes->starts[route + 1];
    for (int64_t place = first; place < end; place++)
        remove_all(left, routes_with(incidence, problem->routes->stops[place]));
    search->work += (end - first) * (1 + left->words / 16) + level->left.words / 8;
    for (int type = 0; type < problem->type_count; type++)
        if (search->used[type] >= problem->most_of_type[type] ||
            (type < problem->driven && next->driven == problem->most))
            remove_all(left, routes_with(incidence, problem->nodes + type));
    return true;
}

WIDE static void descend(Search *search, Level *level) {
    const Partitioning *problem = search->problem;
    if (!propagate(search, level) || !list_if_thin(search, level))
        return;
    const uint64_t *column = routes_with(level->incidence, rarest_item(search, level));
    for (int32_t place;
         search->budget.status == STATUS_OK && (place = cheapest_among(&level->left, column)) != NO_ROUTE;) {
        const int32_t route = level->incidence->routes[place];
        level->left.bits[place >> 6] ^= UINT64_C(1) << (place & 63);
        search->used[problem->types[route]]++;
        if (__atomic_load_n(problem->stop, __ATOMIC_RELAXED))
            search->budget.status = STATUS_STOPPED;
        else if (search->work > problem->most_work)
            search->budget.status = STATUS_TOO_LARGE;
        else if (add_route(search, level, level + 1, route) && select_next(search, level, level + 1, route))
            descend(search, level + 1);
        search->used[problem->types[route]]--;
    }
}

static bool open_root(Search *search) {
    const Partitioning *problem = search->problem;
    const Routes *routes = problem->routes;
    Level *root = search->levels;
    root->room = problem->room;
    for (int item = 1; item < problem->nodes + problem->type_count; item++) {
        set_bit(root->open, item);
        if (item < problem->nodes)
            set_bit(search->wanted, item);
    }
    for (int word = search->set_words; word < search->words; word++) {
        root->open[word] = search->slacks.all.words[word - search->set_words];
        search->wanted[word] =
            root->open[word] & ~(search->slacks.paired.words[word - search->set_words] << 1);
    }
    if (!open_incidence(&root->own, (int32_t)routes->count, &search->budget))
        return false;
    for (int32_t route = 0; route < routes->count && problem->charges[route] <= problem->allowance; route++) {
        const int type = problem->types[route];
        uint64_t *own = search->items + (size_t)route * search->words;
        set_bit(own, problem->nodes + type);
        for (int64_t place = routes->starts[route]; place < routes->starts[route + 1]; place++)
            set_bit(own, routes->stops[place]);
        memcpy(own + search->set_words, search->slacks.of_route[route].words,
               sizeof(uint64_t) * (size_t)(search->words - search->set_words));
        if (problem->most_of_type[type] && (type >= problem->driven || problem->most))
            list_route(search, root, route);
    }
    return adopt_list(search, root);
}

static bool make_room(Search *search) {
    const Partitioning *problem = search->problem;
    Budget *budget = &search->budget;
    search->words = search->set_words;
    for (int word = 0; word < UNIT_WORDS; word++)
        search->words += search->slacks.all.words[word] != 0;
    const size_t words = (size_t)search->words, depths = (size_t)problem->nodes + 1;
    uint64_t *open = budget_take(budget, depths * words, sizeof(uint64_t));
    search->items = budget_take(budget, (size_t)problem->routes->count * words, sizeof(uint64_t));
    search->wanted = budget_take(budget, words, sizeof(uint64_t));
    search->levels = budget_take(budget, depths, sizeof(Level));
    search->path = budget_take(budget, depths, sizeof(int32_t));
    search->used = budget_take(budget, (size_t)problem->type_count, sizeof(int32_t));
    for (size_t depth = 0; budget->status == STATUS_OK && depth < depths; depth++)
        search->levels[depth].open = open + depth * words;
    return budget->status == STATUS_OK;
}

Status find_partition(const Partitioning *problem, int32_t *chosen, int32_t *count, int64_t *work) {
    const int set_words = words_for(problem->nodes + problem->type_count);
    Search search = {problem,
                     {.limit = 1 << 29},
                     set_words,
                     .best = chosen,
                     .cutoff = problem->cutoff,
                     .allowance = problem->allowance,
                     .ceiling = problem->ceiling,
                     .covered = {set_words}};
    if (problem->nodes > 1 &&
        list_slacks(&search.slacks, problem->cuts, problem->penalties, problem->routes,
                    problem->routes->count, &search.budget) &&
        make_room(&search) && open_root(&search))
        descend(&search, search.levels);
    *count = search.best_count;
    *work = search.work;
    budget_release_all(&search.budget);
    return search.budget.status;
}
