/* A label's *mark* is a few bytes that rule most labels out unread. */
#pragma once
#include "label.h"

/* A node *watches* some customers and some cuts. A label *owes* the cuts in which its remainder is at least
 * half the denominator. Two labels that both owe a cut fill it, and one that owes it has a larger remainder
 * than one that does not. */
enum { WATCHED = 16, WATCHED_CUTS = 32, WATCHED_WORDS = 16 };

/* The bytes of a mark: the label's load and time, roughly; a bit for each watched customer that it bars; and
 * a bit for each watched cut that it owes. */
enum { LOAD, TIME, BARRED, OWED = BARRED + WATCHED / 8, MARK_BYTES = OWED + WATCHED_CUTS / 8 };

typedef struct {
    uint8_t bytes[MARK_BYTES];
} Mark;

typedef struct {
    uint16_t customers[WATCHED];  /* some of those that the node remembers */
    uint64_t cuts[WATCHED_WORDS]; /* by word: their top bits */
    int customer_count, cut_words;
    int bytes; /* of a mark that are in use */
    int load_shift, time_shift, dual_shift;
    /* By half byte of owed cuts and its value: no more than those multipliers, in units of 2^dual_shift. */
    uint8_t sums[WATCHED_CUTS / 4][16];
} Watch;

/* Fills a watch that is all 0. The `sources` are the nodes with a move that leads to this one, as uint16_t.
 */
void watch_node(Watch *watch, const Step *step, size_t node, const Vector *sources);

/* The mark of a label with this load and time in place of its own, neither negative. Without `move` the label
 * is at the watching node; else it comes there by that move. */
Mark mark_of(const Step *step, const Watch *watch, const Label *label, const Move *move, int64_t load,
             int64_t time);

static inline Mark own_mark(const Step *step, const Watch *watch, const Label *label) {
    return mark_of(step, watch, label, NULL, label->load, label->time);
}
