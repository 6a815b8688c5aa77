/* The dual simplex method, to get from the solution of one LP to a feasible basis of the next, which has more
 * rows.
 *
 * It works with the reduced costs at the given duals, made positive and perturbed. That is a small change of
 * the costs, which makes any basis dual feasible and which the primal method undoes. The steepest-edge
 * weights (Forrest and Goldfarb, 1992) are computed afresh in each update of the inverse. */
#include "dense/basis.h"
#include "dense/wide.h"
#include <math.h>
#include <string.h>

#define PERTURBATION 1e-6 /* of the mean dual */
#define INFEASIBILITY 1e-7
#define FIRST_PIVOT 1e-2
#define SMALL_ENTRY 1e-6
enum { STEPS_FOR_ROW = 20 };

/* A variable that may enter, with its entry in the pivot's row: positive if it can move the right way. */
typedef struct {
    double entry;
    int32_t index, sign; /* the sign is -1 at the upper bound */
} Entrant;

typedef struct {
    Simplex *simplex;
    double *weights; /* for each place, the squared length of its row of the inverse */
    Entrant *entrants;
    double shift;
} Dual;

/* Takes `column` times `pairs` from the inverse, and sets the weights. */
WIDE static void update_inverse_and_weights(Dual *dual, int place, double pivot) {
    Simplex *simplex = dual->simplex;
    const int stride = simplex->stride;
    const double *restrict column = simplex->column;
    double *restrict weights = memset(dual->weights, 0, sizeof(double) * (size_t)stride);
    double *restrict waiting = NULL, its_factor = 0;
    simplex->backwards ^= true;
    for (int index = 0; index < simplex->rows; index++) {
        const int row = simplex->backwards ? simplex->rows - 1 - index : index;
        const int own = simplex->variables[row].place;
        double *restrict part = simplex->inverse + (size_t)row * stride;
        const double factor = simplex->pairs[row][0] / pivot;
        if (own != NOT_BASIC && own != place) {
            weights[own] += 1;
        } else if (!waiting) {
            waiting = part;
            its_factor = factor;
        } else {
            for (int at = 0; at < stride; at++) {
                const double one = part[at] - factor * column[at],
                             other = waiting[at] - its_factor * column[at];
                part[at] = one;
                waiting[at] = other;
                weights[at] += one * one + other * other;
            }
            waiting = NULL;
            simplex->operations += stride;
        }
    }
    for (int at = 0; waiting && at < stride; at++) {
        waiting[at] -= its_factor * column[at];
        weights[at] += waiting[at] * waiting[at];
    }
}

static double excess_of(const Variable *variable) {
    return variable->value < variable->lower   ? variable->value - variable->lower
           : variable->value > variable->upper ? variable->value - variable->upper
                                               : 0;
}

static int choose_place(const Dual *dual) {
    const Simplex *simplex = dual->simplex;
    int chosen = -1;
    double best = 0;
    for (int place = 0; place < simplex->rows; place++) {
        const double excess = excess_of(&simplex->variables[simplex->basis[place]]);
        if (fabs(excess) > INFEASIBILITY && excess * excess > best * dual->weights[place]) {
            best = excess * excess / dual->weights[place];
            chosen = place;
        }
    }
    return chosen;
}

/* Lists the variables with an entry in the row of this place, whose value must move against `way`. */
WIDE static int list_entrants(Dual *dual, int place, double way) {
    Simplex *simplex = dual->simplex;
    for (int row = 0; row < simplex->rows; row++)
        simplex->pairs[row] = (Two){simplex->inverse[(size_t)row * simplex->stride + place], 0};
    negate_pairs(simplex);
    int count = 0;
    for (int index = 0; index < simplex->count; index++) {
        const Variable *variable = &simplex->variables[index];
        if (variable->place != NOT_BASIC || variable->lower == variable->upper)
            continue;
        const int sign = variable->value == variable->lower ? 1 : -1;
        dual->entrants[count++] = (Entrant){way * sign * times_pairs(simplex, variable)[0], index, sign};
    }
    simplex->operations += simplex->unit_count / 2 + simplex->entry_count + 10 * simplex->count;
    return count;
}

/* Harris's ratio test. While this method runs, `reduced` is the reduced cost's size. */
static const Entrant *choose_entrant(const Dual *dual, int count) {
    const Variable *variables = dual->simplex->variables;
    const Entrant *const end = dual->entrants + count, *chosen = NULL;
    double longest = INFINITY, largest = SMALL_ENTRY;
    for (const Entrant *each = dual->entrants; each < end; each++) {
        const double room = variables[each->index].reduced + dual->shift;
        if ((each->entry > SMALL_ENTRY) & (room < longest * each->entry))
            longest = room / each->entry;
    }
    for (const Entrant *each = dual->entrants; each < end; each++) {
        if ((each->entry > largest) & (variables[each->index].reduced <= longest * each->entry)) {
            largest = each->entry;
            chosen = each;
        }
    }
    return chosen;
}

static bool take_step(Dual *dual, int place) {
    Simplex *simplex = dual->simplex;
    Variable *variables = simplex->variables, *leaving = &variables[simplex->basis[place]];
    const double excess = excess_of(leaving);
    const int count = list_entrants(dual, place, excess > 0 ? 1 : -1);
    const Entrant *entrant = choose_entrant(dual, count);
    if (!entrant)
        return false;
    Variable *entering = &variables[entrant->index];
    const double length = entering->reduced / entrant->entry;
    for (const Entrant *each = dual->entrants; each < dual->entrants + count; each++) {
        const double reduced = variables[each->index].reduced - length * each->entry;
        variables[each->index].reduced = reduced > 0 ? reduced : 0;
    }
    transform(simplex, entering);
    const double pivot = simplex->column[place], step = excess / pivot;
    if (!(fabs(fabs(pivot) - entrant->entry) < 1e-3 * entrant->entry))
        return false;
    for (int other = 0; other < simplex->rows; other++)
        variables[simplex->basis[other]].value -= step * simplex->column[other];
    entering->value += step;
    leaving->value = excess > 0 ? leaving->upper : leaving->lower;
    leaving->reduced = length + dual->shift * scatter(place) / 16;
    simplex->column[place] -= 1; /* so that the pivot's own row is divided by it */
    update_inverse_and_weights(dual, place, pivot);
    replace_basic(simplex, entrant->index, place);
    simplex->operations += 10 * simplex->rows;
    return true;
}

/* Puts each variable at the bound that suits its reduced cost, and flags the rows that should stay basic. */
static void price_at(Dual *dual, const double *duals, uint8_t *staying) {
    Simplex *simplex = dual->simplex;
    for (int row = 0; row < simplex->rows; row++) {
        Variable *variable = &simplex->variables[row];
        simplex->pairs[row] = (Two){duals[row], 0};
        dual->shift += PERTURBATION * (fabs(duals[row]) + 1e-3) / simplex->rows;
        variable->value = duals[row] < 0 && isfinite(variable->upper) ? variable->upper : variable->lower;
        staying[row] = variable->lower < variable->upper && duals[row] == 0;
    }
    negate_pairs(simplex);
    for (int index = 0; index < simplex->count; index++) {
        Variable *variable = &simplex->variables[index];
        const double reduced = variable->cost - times_pairs(simplex, variable)[0];
        variable->reduced =
            fmax(variable->value == variable->lower ? reduced : -reduced, 0) + dual->shift * scatter(index);
    }
    memset(staying + simplex->rows, 1, (size_t)(simplex->count - simplex->rows));
}

static bool reach_feasibility(Dual *dual, const int32_t *stop) {
    Simplex *simplex = dual->simplex;
    compute_values(simplex);
    memset(simplex->column, 0, sizeof(double) * (size_t)simplex->stride);
    update_inverse_and_weights(dual, 0, 1);
    for (int place, steps = 0; (place = choose_place(dual)) >= 0; steps++)
        if (steps > STEPS_FOR_ROW * simplex->rows || __atomic_load_n(stop, __ATOMIC_RELAXED) ||
            !take_step(dual, place))
            return false;
    return true;
}

int32_t simplex_start_near(Simplex *simplex, const double *duals, const uint8_t *wished,
                           const int32_t *stop) {
    Budget budget = {.limit = SIZE_MAX / 2};
    Dual dual = {simplex, budget_take(&budget, (size_t)simplex->stride, sizeof(double)),
                 budget_take(&budget, (size_t)simplex->count, sizeof(Entrant)), 0};
    uint8_t *staying = budget_take(&budget, (size_t)simplex->count, 1);
    bool sound = budget.status == STATUS_OK;
    if (sound)
        price_at(&dual, duals, staying);
    for (int index = simplex->rows; sound && index < simplex->count; index++)
        if ((sound = !__atomic_load_n(stop, __ATOMIC_RELAXED)) && wished[index])
            pivot_in(simplex, index, staying, FIRST_PIVOT);
    sound = sound && reach_feasibility(&dual, stop) && begin_primal(simplex);
    budget_release_all(&budget);
    return !sound;
}
