/* A master problem has a few hundred rows and a basis whose factors are nearly full, so a step on the
 * explicit inverse is many times quicker than one of a sparse LP solver. Steepest-edge weights are kept
 * exactly (Goldfarb and Reid, 1977). The basic values are perturbed once, at the start, which keeps every
 * later vertex from being degenerate. There is no refactorisation: when errors show, the caller starts again
 * from SCIP's basis. */
#include "dense/basis.h"
#include "dense/wide.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PERTURBATION 1e-7
#define FEASIBILITY 1e-10
enum { MOST_UNITS = 3, MOST_ROWS = UINT16_MAX / 2 };

static double weight_of_column(const Simplex *simplex) {
    double weight = 1;
    for (int place = 0; place < simplex->rows; place++)
        weight += simplex->column[place] * simplex->column[place];
    return weight;
}

WIDE static void update_prices(Simplex *simplex, double reduced, double weight) {
    negate_pairs(simplex);
    for (Variable *variable = simplex->variables; variable < simplex->variables + simplex->count;
         variable++) {
        if (variable->place != NOT_BASIC || variable->lower == variable->upper)
            continue;
        const Two products = times_pairs(simplex, variable);
        const double ratio = products[0], least = 1 + ratio * ratio;
        const double updated = variable->weight + ratio * (ratio * weight - 2 * products[1]);
        variable->reduced -= reduced * ratio;
        variable->weight = updated > least ? updated : least;
    }
    simplex->operations += simplex->unit_count / 2 + simplex->entry_count + 10 * simplex->count;
}

/* Computes the duals and the reduced costs afresh. Returns the largest error among the basic variables. */
static double refresh_prices(Simplex *simplex, double *duals) {
    memset(simplex->pairs, 0, 2 * sizeof(Two) * (size_t)simplex->rows);
    double error = 0;
    for (int pass = 0; pass < 2; pass++) { /* the second pass corrects the first */
        error = 0;
        for (int place = 0; place < simplex->rows; place++) {
            const Variable *variable = &simplex->variables[simplex->basis[place]];
            simplex->column[place] = variable->cost - times_pairs(simplex, variable)[0];
            error = fabs(simplex->column[place]) <= error ? error : fabs(simplex->column[place]);
        }
        for (int row = 0; row < simplex->rows; row++) {
            const double *part = simplex->inverse + (size_t)row * simplex->stride;
            double sums[4] = {0};
            for (int place = 0; simplex->variables[row].place == NOT_BASIC && place < simplex->stride;
                 place += 4)
                for (int lane = 0; lane < 4; lane++)
                    sums[lane] += part[place + lane] * simplex->column[place + lane];
            duals[row] = simplex->pairs[row][0] += (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
        negate_pairs(simplex);
    }
    for (Variable *variable = simplex->variables; variable < simplex->variables + simplex->count; variable++)
        variable->reduced =
            variable->place == NOT_BASIC ? variable->cost - times_pairs(simplex, variable)[0] : 0;
    simplex->operations += simplex->rows * simplex->rows + simplex->unit_count;
    return error;
}

static int choose_entering(const Simplex *simplex, double tolerance) {
    int chosen = -1;
    double best = 0;
    for (int index = 0; index < simplex->count; index++) {
        const Variable *variable = &simplex->variables[index];
        const double reduced = variable->reduced;
        if (reduced * reduced <= best * variable->weight || variable->place != NOT_BASIC)
            continue;
        if (reduced < -tolerance ? variable->value < variable->upper
                                 : reduced > tolerance && variable->value > variable->lower) {
            best = reduced * reduced / variable->weight;
            chosen = index;
        }
    }
    return chosen;
}

static double room_at(const Simplex *simplex, int place, double fall) {
    const Variable *variable = &simplex->variables[simplex->basis[place]];
    const double room = fall > 0 ? variable->value - variable->lower : variable->upper - variable->value;
    return room > 0 ? room : 0;
}

/* Harris's ratio test: of the places that block at nearly the shortest step, the one with the largest pivot.
 */
static int choose_leaving(const Simplex *simplex, double sign, double *step) {
    double longest = *step, largest = LEAST_PIVOT;
    for (int place = 0; place < simplex->rows; place++) {
        const double fall = sign * simplex->column[place], room = room_at(simplex, place, fall) + FEASIBILITY;
        if (fabs(fall) > LEAST_PIVOT && room < longest * fabs(fall))
            longest = room / fabs(fall);
    }
    int chosen = -1;
    for (int place = 0; longest < *step && place < simplex->rows; place++) {
        const double fall = sign * simplex->column[place];
        if (fabs(fall) > largest && room_at(simplex, place, fall) <= longest * fabs(fall)) {
            largest = fabs(fall);
            chosen = place;
        }
    }
    if (chosen >= 0)
        *step = room_at(simplex, chosen, sign * simplex->column[chosen]) / largest;
    return chosen;
}

static bool take_step(Simplex *simplex, int index) {
    Variable *entering = &simplex->variables[index];
    const double sign = entering->reduced < 0 ? 1 : -1;
    double step = entering->upper - entering->lower;
    transform(simplex, entering);
    const int place = choose_leaving(simplex, sign, &step);
    if (!isfinite(step))
        return false;
    for (int other = 0; other < simplex->rows; other++)
        simplex->variables[simplex->basis[other]].value -= sign * step * simplex->column[other];
    simplex->operations += 10 * simplex->rows;
    if (place < 0) {
        entering->value = sign > 0 ? entering->upper : entering->lower;
        return true;
    }
    Variable *leaving = &simplex->variables[simplex->basis[place]];
    const double pivot = simplex->column[place], reduced = entering->reduced,
                 weight = weight_of_column(simplex);
    entering->value += sign * step;
    leaving->value = sign * pivot > 0 ? leaving->lower : leaving->upper;
    exchange(simplex, index, place);
    update_prices(simplex, reduced, weight);
    entering->reduced = 0;
    leaving->reduced = -reduced / pivot;
    leaving->weight = weight / (pivot * pivot);
    return true;
}

int32_t simplex_solve(Simplex *simplex, double tolerance, int32_t most_steps, const int32_t *stop,
                      double *duals, double *operations) {
    bool sound = simplex->started && refresh_prices(simplex, duals) < 1e4 * tolerance;
    int steps = 0;
    for (int entering; sound && (entering = choose_entering(simplex, tolerance)) >= 0; steps++)
        sound =
            steps < most_steps && !__atomic_load_n(stop, __ATOMIC_RELAXED) && take_step(simplex, entering);
    if (sound && steps > 0)
        sound = refresh_prices(simplex, duals) < 1e4 * tolerance;
    *operations = simplex->operations;
    simplex->operations = 0;
    return !sound;
}

/* Moves a basic value strictly inside its bounds. False if it was far outside. */
static bool perturb(Variable *variable, int place) {
    const double shift = PERTURBATION * scatter(place);
    if (!(variable->value > variable->lower - 1e-4 && variable->value < variable->upper + 1e-4))
        return false;
    variable->value = fmin(fmax(variable->value, variable->lower), variable->upper);
    if (variable->lower < variable->upper)
        variable->value += variable->value + shift < variable->upper ? shift : -shift;
    return true;
}

bool begin_primal(Simplex *simplex) {
    compute_values(simplex);
    for (Variable *variable = simplex->variables; variable < simplex->variables + simplex->count;
         variable++) {
        if (variable->place != NOT_BASIC && !perturb(variable, variable->place))
            return false;
        if (variable->place == NOT_BASIC && variable->lower < variable->upper) {
            transform(simplex, variable);
            variable->weight = weight_of_column(simplex);
        }
    }
    return simplex->started = true;
}

int32_t simplex_start(Simplex *simplex, const uint8_t *basic, const double *sides, const int32_t *stop) {
    for (int index = simplex->rows; index < simplex->count; index++)
        if (basic[index] &&
            (__atomic_load_n(stop, __ATOMIC_RELAXED) || !pivot_in(simplex, index, basic, LEAST_PIVOT)))
            return 1;
    for (int row = 0; row < simplex->rows; row++)
        simplex->variables[row].value = sides[row];
    return !begin_primal(simplex);
}

static bool make_room(Simplex *simplex) {
    Budget *budget = &simplex->budget;
    simplex->variables = budget_grow(budget, simplex->variables, &simplex->capacity,
                                     (int64_t)simplex->count + 1, sizeof(Variable));
    simplex->entries = budget_grow(budget, simplex->entries, &simplex->entry_capacity,
                                   (int64_t)simplex->entry_count + simplex->rows, sizeof(Entry));
    simplex->units = budget_grow(budget, simplex->units, &simplex->unit_capacity,
                                 (int64_t)simplex->unit_count + MOST_UNITS * simplex->rows + 4, sizeof(Unit));
    return budget->status == STATUS_OK;
}

Status simplex_add(Simplex *simplex, int32_t count, const int32_t *matrix, const double *costs,
                   double upper) {
    const int rows = simplex->rows;
    for (int index = 0; index < count && make_room(simplex); index++) {
        const int32_t *line = matrix + (size_t)index * rows;
        Variable *variable = &simplex->variables[simplex->count++];
        *variable = (Variable){costs[index],
                               0,
                               upper,
                               .weight = 1,
                               .first = simplex->entry_count,
                               .first_unit = simplex->unit_count,
                               .place = NOT_BASIC};
        for (int row = 0; row < rows; row++) {
            const int size = abs(line[row]);
            const Unit unit = (Unit)(line[row] < 0 ? rows + row : row);
            for (int copy = 0; copy < MOST_UNITS; copy++)
                simplex->units[simplex->unit_count + copy] = unit;
            if (size > MOST_UNITS)
                simplex->entries[simplex->entry_count++] = (Entry){row, (float)line[row]};
            else
                simplex->unit_count += size;
        }
        while (simplex->unit_count % 4)
            simplex->units[simplex->unit_count++] = (Unit)(2 * rows);
        variable->end = simplex->entry_count;
        variable->end_unit = simplex->unit_count;
        if (simplex->started) {
            transform(simplex, variable);
            variable->weight = weight_of_column(simplex);
        }
    }
    return simplex->budget.status;
}

/* Moves the items from `*first` to `*end` down to `*count`. */
static void move_down(void *items, size_t size, int32_t *first, int32_t *end, int32_t *count) {
    memmove((char *)items + size * (size_t)*count, (char *)items + size * (size_t)*first,
            size * (size_t)(*end - *first));
    *end += *count - *first;
    *first = *count;
    *count = *end;
}

void simplex_drop(Simplex *simplex, const uint8_t *kept) {
    int count = simplex->entry_count = simplex->unit_count = 0;
    for (int index = 0; index < simplex->count; index++) {
        Variable variable = simplex->variables[index];
        if (!kept[index])
            continue;
        move_down(simplex->entries, sizeof(Entry), &variable.first, &variable.end, &simplex->entry_count);
        move_down(simplex->units, sizeof(Unit), &variable.first_unit, &variable.end_unit,
                  &simplex->unit_count);
        if (variable.place != NOT_BASIC)
            simplex->basis[variable.place] = count;
        simplex->variables[count++] = variable;
    }
    simplex->count = count;
}

void simplex_set_costs(Simplex *simplex, int32_t first, int32_t count, const double *costs) {
    for (int index = 0; index < count; index++)
        simplex->variables[first + index].cost = costs[index];
}

void simplex_read(const Simplex *simplex, double *values, double *reduced_costs, uint8_t *basic) {
    for (int index = 0; index < simplex->count; index++) {
        values[index] = simplex->variables[index].value;
        reduced_costs[index] = simplex->variables[index].reduced;
        basic[index] = simplex->variables[index].place != NOT_BASIC;
    }
}

Simplex *simplex_new(int32_t rows, const double *lower, const double *upper) {
    Simplex *simplex = rows <= MOST_ROWS ? malloc(sizeof *simplex) : NULL;
    if (!simplex)
        return NULL;
    *simplex = (Simplex){{.limit = SIZE_MAX / 2}, rows, .stride = (rows + PADDING - 1) / PADDING * PADDING};
    simplex->inverse = budget_take(&simplex->budget, (size_t)rows * simplex->stride, sizeof(double));
    simplex->column = budget_take(&simplex->budget, (size_t)simplex->stride, sizeof(double));
    simplex->pairs = budget_take(&simplex->budget, 2 * (size_t)rows + 1, sizeof(Two));
    simplex->basis = budget_take(&simplex->budget, (size_t)rows, sizeof(int32_t));
    for (int row = 0; row < rows; row++) {
        if (!make_room(simplex)) {
            simplex_free(simplex);
            return NULL;
        }
        simplex->entries[simplex->entry_count++] = (Entry){row, -1};
        simplex->variables[simplex->count++] =
            (Variable){0, lower[row], upper[row], .weight = 1, .first = row, .end = row + 1, .place = row};
        simplex->inverse[(size_t)row * simplex->stride + row] = -1;
        simplex->basis[row] = row;
    }
    return simplex;
}

void simplex_free(Simplex *simplex) {
    budget_release_all(&simplex->budget);
    free(simplex);
}
