#include "dense/basis.h"
#include "dense/wide.h"
#include <math.h>
#include <string.h>

/* The inverse's column for a row whose own variable is basic is minus a unit vector. The others are added in
 * twos. */
WIDE static void multiply(Simplex *simplex, const Variable *variable) {
    const int stride = simplex->stride, rows = simplex->rows;
    double *restrict column = memset(simplex->column, 0, sizeof(double) * (size_t)stride);
    const double *waiting = NULL;
    double its_factor = 0;
    int units = variable->end_unit - variable->first_unit;
    while (units > 0 && simplex->units[variable->first_unit + units - 1] == 2 * rows)
        units--;
    const int count = units + variable->end - variable->first;
    for (int index = 0; index < count; index++) {
        const int unit = index < units ? simplex->units[variable->first_unit + index] : 0;
        const Entry entry = index >= units ? simplex->entries[variable->first + index - units]
                            : unit < rows  ? (Entry){unit, 1}
                                           : (Entry){unit - rows, -1};
        const double *restrict part = simplex->inverse + (size_t)entry.row * stride, factor = entry.value;
        if (simplex->variables[entry.row].place != NOT_BASIC) {
            column[simplex->variables[entry.row].place] -= factor;
        } else if (!waiting) {
            waiting = part;
            its_factor = factor;
        } else {
            for (int place = 0; place < stride; place++)
                column[place] += factor * part[place] + its_factor * waiting[place];
            waiting = NULL;
        }
    }
    for (int place = 0; waiting && place < stride; place++)
        column[place] += its_factor * waiting[place];
    simplex->operations += count * stride / 5;
}

void transform(Simplex *simplex, const Variable *variable) {
    multiply(simplex, variable);
}

/* Updates the inverse for a pivot, and fills `pairs` on the way. A row whose own variable is basic is quick.
 */
WIDE static void update_inverse(Simplex *simplex, int place) {
    const double *column = simplex->column, pivot = column[place];
    const int stride = simplex->stride;
    simplex->backwards ^= true;
    for (int index = 0; index < simplex->rows; index++) {
        const int row = simplex->backwards ? simplex->rows - 1 - index : index;
        const int own = simplex->variables[row].place;
        if (own != NOT_BASIC && own != place) {
            simplex->pairs[row] = (Two){0, -column[own]};
            continue;
        }
        double *part = simplex->inverse + (size_t)row * stride;
        const double factor = fabs(part[place]) > NEGLIGIBLE ? part[place] / pivot : 0;
        Four even = {0}, odd = {0};
        for (int at = 0; at < stride; at += PADDING) {
            Four *target = (Four *)(part + at);
            const Four *source = (const Four *)(column + at);
            even += target[0] * source[0];
            odd += target[1] * source[1];
            target[0] -= factor * source[0];
            target[1] -= factor * source[1];
        }
        part[place] = factor;
        even += odd;
        simplex->pairs[row] = (Two){factor, even[0] + even[1] + even[2] + even[3]};
        simplex->operations += stride / 2;
    }
}

void replace_basic(Simplex *simplex, int entering, int place) {
    simplex->variables[simplex->basis[place]].place = NOT_BASIC;
    simplex->variables[entering].place = place;
    simplex->basis[place] = entering;
    if (entering < simplex->rows) { /* its column of the inverse is now exactly minus a unit vector */
        double *part = simplex->inverse + (size_t)entering * simplex->stride;
        memset(part, 0, sizeof(double) * (size_t)simplex->stride);
        part[place] = -1;
    }
}

void exchange(Simplex *simplex, int entering, int place) {
    update_inverse(simplex, place);
    replace_basic(simplex, entering, place);
}

bool pivot_in(Simplex *simplex, int index, const uint8_t *staying, double least) {
    transform(simplex, &simplex->variables[index]);
    int chosen = -1;
    double largest = least;
    for (int place = 0; place < simplex->rows; place++) {
        if (!staying[simplex->basis[place]] && fabs(simplex->column[place]) > largest) {
            largest = fabs(simplex->column[place]);
            chosen = place;
        }
    }
    if (chosen >= 0)
        exchange(simplex, index, chosen);
    return chosen >= 0;
}

void compute_values(Simplex *simplex) {
    for (int place = 0; place < simplex->rows; place++)
        simplex->variables[simplex->basis[place]].value = 0;
    for (const Variable *variable = simplex->variables; variable < simplex->variables + simplex->count;
         variable++) {
        if (variable->place != NOT_BASIC || variable->value == 0)
            continue;
        transform(simplex, variable);
        for (int place = 0; place < simplex->rows; place++)
            simplex->variables[simplex->basis[place]].value -= variable->value * simplex->column[place];
    }
}
