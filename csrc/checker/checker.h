/* What the checker's Python half asks of C. docs/certificate.md defines the terms.
 *
 * Reduced costs are twice those of that page, so that half a multiplier is an integer. They stay strictly
 * between -COST_LIMIT and COST_LIMIT, so that four of them can be added. One that would go above is lowered,
 * which can only weaken a bound; one that would go below is an error. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { FINE, OUT_OF_MEMORY, ARC_OUT_OF_RANGE, OUT_OF_RANGE, TOO_LONG, ENDLESS, INTERRUPTED } Status;

/* Each cut's remainder is a field of a word, with a spare top bit that shows a carry. So one addition
 * serves all the cuts of a word. */
typedef struct {
    size_t words;
    const uint64_t *tops;         /* by word: the top bit of each field */
    const uint64_t *bias;         /* by word: in each field, the top bit less the denominator */
    const uint64_t *numerators;   /* by node and word */
    const uint64_t *holds;        /* by arc and word: the fields whose memory holds the arc; NULL for all */
    const uint64_t *denominators; /* by word and top bit: the denominator, in its field */
    const int64_t *duals;         /* by word and top bit */
} Cuts;

/* Limits besides the first kind of load and the windows. A label has an amount for each of `loads` further
 * kinds, then one for its length if that is limited, and then two if its duration is. */
typedef struct {
    size_t amounts, loads;
    bool length, duration;
    const int64_t *demands; /* by node and further kind */
    const int64_t *most;    /* by amount */
    uint32_t ignored;       /* a bit for each amount that walks leave at 0 */
} Limits;

/* One step's pricing problem for one type of vehicle, whose depot is node 0. Arc (i, j) is number i * nodes +
 * j.
 *
 * Direction 0 builds a walk from its start, and its time is the earliest end of service, counted from the
 * depot's opening. Direction 1 builds it from its end, and its time is the latest start of service, counted
 * back from the depot's closing. Both then follow one rule: add travel and service, wait until `earliest`,
 * and be no later than `latest`. Without times all of these are 0. */
typedef struct {
    size_t nodes, set_words;
    const int64_t *lengths; /* by arc */
    int64_t unit_cost;
    Limits limits;
    /* By direction, node reached and node left; so direction 1 has them by arc. */
    const int64_t *costs[2];  /* reduced costs, and INT64_MAX where the arc is gone */
    const int64_t *travel[2]; /* NULL without times */
    Cuts cuts;
    const int64_t *demands, *service, *earliest[2], *latest[2];
    int64_t capacity, horizon;
    const uint64_t *remembers; /* by node j: the set N(j) joined with `once`; NULL for all customers */
    /* A set has a bit for each node, unless these are given. Then it is one word, whose bits are numbered by
     * the label's node, so that labels stay small on a large instance. A node's own bit is 0. */
    const uint16_t *members; /* by node and bit: the customer that it stands for */
    const int8_t *bits;      /* by node and customer: the bit, or -1 if the node does not remember it */
    int cycle;
    bool limit_load;
    bool by_time;  /* labels are ordered and halved by time, not by load; any choice is right */
    bool mirrored; /* the two directions are the same problem */
    bool wide;     /* marks may be made and searched with AVX2 and BMI2, if the processor has them */
} Step;

/* The memory that a computation may still take, and how it has gone. */
typedef struct {
    size_t bytes_left;
    Status status;
    bool (*interrupted)(void); /* asked some 15 times a second, unless it is NULL */
    unsigned checks;           /* how often the computation has looked whether to go on */
    long tick;                 /* of the clock, at the last look */
} Run;

#if 0 /* for cffi alone, which reads no preprocessor lines */
extern "Python" bool handle_signals(void);
#endif

typedef struct {
    void *items;
    size_t count, bytes;
} Vector;

/* A multiplier, times its weight for the type, on the arcs that enter a set of nodes or on a set of arcs.
 * These are the members from `start` to `end`, in rising order. */
typedef struct {
    int64_t dual, weight;
    size_t start, end;
    bool of_arcs;
} Term;

/* Gives the costs by arc, from the step's lengths and unit cost. `visits` has a multiplier for each node. */
void arcs_price(const Step *step, Run *run, int shift, const int64_t *visits, const Term *terms, size_t count,
                const uint32_t *members, const bool *remaining, int64_t *costs);

typedef struct Walks Walks;

/* No result below means anything unless run->status is FINE afterwards. The step and the run must outlive
 * the walks. A threshold of COST_LIMIT or more admits every walk. */
Walks *walks_new(const Step *step, Run *run);
void walks_free(Walks *walks);

/* Lowers least[i], which starts at 0, to the least reduced cost of a walk whose last customer is i. */
void walks_least(Walks *walks, int64_t *least);

/* A named arc on a walk of reduced cost at most the threshold, or -1 if there is none. */
int64_t walks_through(Walks *walks, int64_t threshold, const bool *named);

/* Appends the pool of an enumerate step to `visits`: each route's customers and then 0, as uint16_t.
 * The step's sets must have a bit for each node. `remaining` may lack arcs of the step, but only those that
 * are on no walk within the threshold. */
void routes_enumerate(Walks *walks, int64_t threshold, const bool *remaining, Vector *visits);

/* Rank-1 cuts with a full memory, side by side. The numerators of each sum to less than 256, so a route's sum
 * fits a byte, and its product with the reciprocal gives the quotient exactly. */
enum { LANES = 32 };
typedef struct {
    size_t count;                           /* a multiple of LANES; spare cuts have no numerators */
    const uint8_t *numerators;              /* by node and cut */
    const uint16_t *reciprocals;            /* 2^16 / q, rounded up */
    const uint32_t *low_duals, *high_duals; /* the halves of each multiplier, which is not doubled */
} Lanes;

/* Gives costs[r] for the route at visits[starts[r]], INT64_MAX if it uses an arc that is gone, and lowers
 * `least` as walks_least does. It pays for the step's cuts and for those in the lanes. */
void routes_price(const Step *step, const Lanes *lanes, Run *run, const uint16_t *visits,
                  const int64_t *starts, size_t count, int64_t *costs, int64_t *least);

/* A record starts with three amounts below 2^63. Words with a bit for each customer follow, then one with the
 * bit of the route's type, or none for the skip, and then words with a bit for each cut. */
enum { CHARGE, UNUSED, COST, ITEMS };
enum { MOST_CHARGED_CUTS = 256 };

/* Writes a record for each set of customers among the routes, with the least of their charges, and returns
 * how many. Each starts as `blank`, with the capacity as UNUSED and the fixed cost as COST. */
size_t routes_describe(const Step *step, Run *run, const uint16_t *visits, const int64_t *starts,
                       const int64_t *charges, size_t count, const uint64_t *blank, uint64_t *records,
                       size_t size);

/* The question of an exhaust step. Its amounts are not doubled. */
typedef struct {
    size_t customers, size; /* the size of a record, in words */
    size_t fewest, most;    /* of a solution's driven routes */
    const int64_t *most_of_type;
    bool one_type;  /* there is no other, and no skip */
    int64_t budget; /* for the charges and multiplier x slack together; not negative, and below 2^62 */
    size_t cuts;
    const int64_t *duals;      /* by cut; times the right-hand side, each is at most 2^62 */
    const uint8_t *numerators; /* by customer, from 0, and cut */
    const uint8_t *denominators;
} Exhaust;

/* The first of `count` records holds limits on the amounts, all the customers and the types with a vehicle.
 * The others are routes of those types, by rising charge; the bits of their cuts are set here. Tells whether
 * some of them visit each customer once, and together keep within the limits, the fleet and the budget.
 * With one type, it may miss such routes if some of them are outdone (seen.h). */
bool partition_exists(const Exhaust *step, Run *run, uint64_t *records, size_t count);

void vector_free(Run *run, Vector *vector);
