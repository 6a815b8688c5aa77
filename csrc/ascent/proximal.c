/* The function is convex and piecewise quadratic. It is minimized by L-BFGS (Liu and Nocedal, 1989) on the
 * duals that their signs do not hold at 0. A step multiplies the pool by the direction once, which is enough
 * for an exact line search, and the gradient needs only the columns with a positive excess. */
#include "ascent/proximal.h"
#include "ascent/slices.h"
#include "dense/wide.h"
#include <string.h>

enum { PAIRS = 5, NEWTON_STEPS = 3, LANES = SLICE };

typedef struct {
    const Proximal *problem;
    int rows, pairs;
    double *duals, *centre, *gradient, *direction, *scales;
    double *whole; /* a move with that of the followers, which `duals` leave out until the end */
    Slices slices;
    double *excess, *penalties, *slopes; /* by the places of the slices; a slope is a times the direction */
    int32_t *active;                     /* the places with a positive excess */
    int32_t active_count;
    double *moves[PAIRS], *changes[PAIRS]; /* of the duals and of the gradient, the latest first */
    double curvatures[PAIRS];
} Descent;

static inline double product_of(const Routes *columns, int64_t column, const double *duals) {
    const uint16_t *row = columns->stops + columns->starts[column];
    const uint16_t *const end = columns->stops + columns->starts[column + 1];
    double sums[4] = {0};
    for (; end - row >= 4; row += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += duals[row[lane]];
    for (; row < end; row++)
        sums[0] += duals[*row];
    return sums[0] + sums[1] + (sums[2] + sums[3]);
}

static inline void add_column(const Routes *columns, int64_t column, double factor, double *sums) {
    for (int64_t place = columns->starts[column]; place < columns->starts[column + 1]; place++)
        sums[columns->stops[place]] += factor;
}

void multiply_columns(const Routes *columns, const double *duals, double *products) {
    for (int64_t column = 0; column < columns->count; column++)
        products[column] = product_of(columns, column, duals);
}

WIDE static double dot(const double *left, const double *right, int count) {
    double sums[LANES] = {0}, sum = 0;
    int index = 0;
    for (; index + LANES <= count; index += LANES)
        for (int lane = 0; lane < LANES; lane++)
            sums[lane] += left[index + lane] * right[index + lane];
    for (; index < count; index++)
        sum += left[index] * right[index];
    for (int lane = 0; lane < LANES; lane++)
        sum += sums[lane];
    return sum;
}

WIDE static void add_multiple(double *restrict sums, double factor, const double *restrict terms, int count) {
    for (int index = 0; index < count; index++)
        sums[index] += factor * terms[index];
}

/* Adds to the followers what the `moves` of the other rows ask of them. */
static void follow(const Descent *descent, double *moves) {
    const Proximal *problem = descent->problem;
    const Routes *followers = problem->followers;
    for (int row = 0; row < descent->rows; row++)
        for (int64_t place = followers->starts[row]; moves[row] != 0 && place < followers->starts[row + 1];
             place++)
            moves[followers->stops[place]] -= problem->shares[place] * moves[row];
}

static void find_gradient(Descent *descent) {
    const Proximal *problem = descent->problem;
    double *gradient = descent->gradient;
    const Routes *followers = problem->followers;
    for (int row = 0; row < descent->rows; row++)
        gradient[row] = -problem->sides[row];
    int32_t *active = descent->active, count = 0;
    for (int32_t place = 0; place < problem->columns->count; place++) {
        active[count] = place;
        count += descent->excess[place] > 0;
    }
    descent->active_count = count;
    for (const int32_t *place = active; place < active + count; place++)
        add_column(problem->columns, descent->slices.order[*place], descent->excess[*place], gradient);
    for (int row = 0; row < descent->rows; row++) {
        double followed = 0;
        for (int64_t place = followers->starts[row]; place < followers->starts[row + 1]; place++)
            followed += problem->shares[place] * gradient[followers->stops[place]];
        gradient[row] -= followed;
    }
    for (int row = 0; row < descent->rows; row++)
        gradient[row] += (descent->duals[row] - descent->centre[row]) / problem->steps[row];
}

/* The inverse of the Hessian's diagonal, roughly. */
static void find_scales(Descent *descent) {
    const Proximal *problem = descent->problem;
    for (const int32_t *place = descent->active; place < descent->active + descent->active_count; place++)
        add_column(problem->columns, descent->slices.order[*place], descent->penalties[*place],
                   descent->scales);
    for (int row = 0; row < descent->rows; row++) {
        const bool followed = problem->followers->starts[row] < problem->followers->starts[row + 1];
        descent->scales[row] = 1 / (descent->scales[row] * (followed ? 0.25 : 1) + 1 / problem->steps[row]);
    }
}

static bool is_held(const Descent *descent, int row) {
    return descent->duals[row] == 0 && descent->problem->signs[row] * descent->gradient[row] > 0;
}

/* A whole step in this direction keeps every sign. */
static void find_direction(Descent *descent) {
    const int rows = descent->rows;
    double *direction = descent->direction, factors[PAIRS], length = 0;
    for (int row = 0; row < rows; row++)
        direction[row] = is_held(descent, row) ? 0 : -descent->gradient[row];
    for (int pair = 0; pair < descent->pairs; pair++) {
        factors[pair] = dot(descent->moves[pair], direction, rows) / descent->curvatures[pair];
        add_multiple(direction, -factors[pair], descent->changes[pair], rows);
    }
    for (int row = 0; descent->pairs > 0 && row < rows; row++)
        length += descent->changes[0][row] * descent->changes[0][row] * descent->scales[row];
    const double size = descent->pairs > 0 ? descent->curvatures[0] / length : 0.1;
    for (int row = 0; row < rows; row++)
        direction[row] *= size * descent->scales[row];
    for (int pair = descent->pairs - 1; pair >= 0; pair--) {
        const double back = dot(descent->changes[pair], direction, rows) / descent->curvatures[pair];
        add_multiple(direction, factors[pair] - back, descent->moves[pair], rows);
    }
    for (int row = 0; row < rows; row++)
        if (is_held(descent, row) ||
            descent->problem->signs[row] * (descent->duals[row] + direction[row]) < 0)
            direction[row] = -descent->duals[row];
}

/* Adds the columns' part of the first and the second derivative at this length of the step. */
WIDE static void add_derivatives(const Descent *descent, double length, double *first, double *second) {
    const double *penalties = descent->penalties, *slopes = descent->slopes, *excess = descent->excess;
    double firsts[LANES] = {0}, seconds[LANES] = {0};
    for (int64_t start = 0; start < descent->slices.count; start += LANES)
        for (int lane = 0; lane < LANES; lane++) {
            const double slope = slopes[start + lane], rise = penalties[start + lane] * slope;
            const double reached = excess[start + lane] + length * rise, counted = slope * (reached > 0);
            firsts[lane] += counted * reached;
            seconds[lane] += counted * rise;
        }
    for (int lane = 0; lane < LANES; lane++) {
        *first += firsts[lane];
        *second += seconds[lane];
    }
}

/* Newton's method on the derivative, within a bracket. */
static double search_line(const Descent *descent) {
    const Proximal *problem = descent->problem;
    double linear = 0, quadratic = 0, low = 0, high = 4, length = 1;
    for (int row = 0; row < descent->rows; row++) {
        const double move = descent->direction[row], pull = move / problem->steps[row];
        linear +=
            pull * (descent->duals[row] - descent->centre[row]) - descent->whole[row] * problem->sides[row];
        quadratic += pull * move;
        if (problem->signs[row] * (descent->duals[row] + high * move) < 0)
            high = -descent->duals[row] / move;
    }
    for (int step = 0; step < NEWTON_STEPS && low < high; step++) {
        double first = linear + length * quadratic, second = quadratic;
        add_derivatives(descent, length, &first, &second);
        *(first < 0 ? &low : &high) = length;
        length -= first / second;
        length = length < low ? (low + high) / 2 : length > high ? high : length;
    }
    return length;
}

static void take_step(Descent *descent, double length) {
    const Proximal *problem = descent->problem;
    double *move = descent->moves[PAIRS - 1], *change = descent->changes[PAIRS - 1];
    for (int row = 0; row < descent->rows; row++) {
        descent->duals[row] += move[row] = length * descent->direction[row];
        if (problem->signs[row] * descent->duals[row] < 0)
            descent->duals[row] = 0;
        change[row] = descent->gradient[row];
    }
    for (int64_t place = 0; place < descent->slices.count; place++)
        descent->excess[place] += length * descent->penalties[place] * descent->slopes[place];
    find_gradient(descent);
    for (int row = 0; row < descent->rows; row++)
        change[row] = move[row] == 0 ? 0 : descent->gradient[row] - change[row];
    for (int pair = PAIRS - 1; pair > 0; pair--) {
        descent->moves[pair] = descent->moves[pair - 1];
        descent->changes[pair] = descent->changes[pair - 1];
        descent->curvatures[pair] = descent->curvatures[pair - 1];
    }
    descent->moves[0] = move;
    descent->changes[0] = change;
    descent->curvatures[0] = dot(move, change, descent->rows);
    descent->pairs = descent->curvatures[0] > 0 ? descent->pairs + (descent->pairs < PAIRS) : 0;
}

static void descend(Descent *descent, int iterations) {
    const Proximal *problem = descent->problem;
    memcpy(descent->centre, descent->duals, sizeof(double) * (size_t)descent->rows);
    multiply_slices(&descent->slices, descent->centre, descent->excess);
    for (int64_t place = 0; place < problem->columns->count; place++) {
        const int32_t column = descent->slices.order[place];
        const double violation = descent->excess[place] - problem->costs[column];
        descent->penalties[place] = problem->penalties[column];
        descent->excess[place] = problem->values[column] + problem->penalties[column] * violation;
    }
    find_gradient(descent);
    find_scales(descent);
    for (; iterations > 0; iterations--) {
        find_direction(descent);
        if (dot(descent->direction, descent->gradient, descent->rows) < 0) {
            memcpy(descent->whole, descent->direction, sizeof(double) * (size_t)descent->rows);
            follow(descent, descent->whole);
            multiply_slices(&descent->slices, descent->whole, descent->slopes);
            take_step(descent, search_line(descent));
        } else if (descent->pairs > 0) {
            descent->pairs = 0;
        } else {
            break;
        }
    }
    for (int row = 0; row < descent->rows; row++)
        descent->whole[row] = descent->duals[row] - descent->centre[row];
    follow(descent, descent->whole);
    for (int row = 0; row < descent->rows; row++)
        if (problem->signs[row] == 0)
            descent->duals[row] = descent->centre[row] + descent->whole[row];
}

Status minimize_proximal(const Proximal *problem, int32_t iterations, double *duals, double *excess) {
    Budget budget = {.limit = SIZE_MAX / 2};
    Descent descent = {problem, problem->rows, .duals = duals};
    double **vectors[] = {&descent.centre, &descent.gradient, &descent.direction, &descent.scales,
                          &descent.whole};
    for (size_t index = 0; index < sizeof vectors / sizeof *vectors; index++)
        *vectors[index] =
            budget_take(&budget, (size_t)problem->rows + 1, sizeof(double)); /* and the padding */
    for (int pair = 0; pair < PAIRS; pair++) {
        descent.moves[pair] = budget_take(&budget, (size_t)problem->rows, sizeof(double));
        descent.changes[pair] = budget_take(&budget, (size_t)problem->rows, sizeof(double));
    }
    cut_slices(&descent.slices, problem->columns, problem->rows, &budget);
    const size_t places = (size_t)descent.slices.count;
    descent.excess = budget_take(&budget, places, sizeof(double));
    descent.penalties = budget_take(&budget, places, sizeof(double));
    descent.slopes = budget_take(&budget, places, sizeof(double));
    descent.active = budget_take(&budget, places, sizeof(int32_t));
    if (budget.status == STATUS_OK) {
        descend(&descent, iterations);
        for (int64_t place = 0; place < problem->columns->count; place++)
            excess[descent.slices.order[place]] = descent.excess[place];
    }
    budget_release_all(&budget);
    return budget.status;
}

void lower_duals(const Routes *columns, const int64_t *order, int64_t count, const double *costs,
                 const double *weights, double *duals) {
    for (int64_t rank = 0; rank < count; rank++) {
        const int64_t column = order[rank];
        const double violation = product_of(columns, column, duals) - costs[column];
        if (violation <= 0)
            continue;
        const double share = violation / product_of(columns, column, weights);
        for (int64_t place = columns->starts[column]; place < columns->starts[column + 1]; place++)
            duals[columns->stops[place]] -= share * weights[columns->stops[place]];
    }
}
