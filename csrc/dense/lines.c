#include "dense/lines.h"
#include "dense/wide.h"

enum { SUMS = 32 }; /* side by side, which fixes the order of the additions */

WIDE static double product_of(const int8_t *line, int64_t length, const float *vector) {
    float sums[SUMS] = {0};
    int64_t place = 0;
    for (; place + SUMS <= length; place += SUMS)
        for (int lane = 0; lane < SUMS; lane++)
            sums[lane] += (float)line[place + lane] * vector[place + lane];
    for (int lane = 0; lane < length - place; lane++)
        sums[lane] += (float)line[place + lane] * vector[place + lane];
    for (int half = SUMS / 2; half > 0; half /= 2)
        for (int lane = 0; lane < half; lane++)
            sums[lane] += sums[lane + half];
    return sums[0];
}

void multiply_lines(const int8_t *lines, int64_t count, int64_t length, const float *vector,
                    double *products) {
    for (int64_t index = 0; index < count; index++)
        products[index] = product_of(lines + index * length, length, vector);
}
