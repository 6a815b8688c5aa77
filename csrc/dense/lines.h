/* The columns of a stock of routes, each a line of bytes. */
#ifndef CVRPSAFE_LINES_H
#define CVRPSAFE_LINES_H
#include "common/types.h"

/* The product of each of `count` lines with a vector of their `length`. */
void multiply_lines(const int8_t *lines, int64_t count, int64_t length, const float *vector,
                    double *products);

#endif
