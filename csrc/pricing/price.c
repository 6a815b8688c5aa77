/* Pricing: each forward label offers its cheapest completion, and the cheapest offers are returned.
 * Each node may make only a few, which spreads the routes over the network. */
#include "pricing/compare.h"
#include "pricing/extend.h"
#include "pricing/pairs.h"

/* An offer is a Keyed whose `rank` is the forward label and whose `index` is the backward one. */
static Keyed cheapest_offer(Labeller *labeller, int32_t index, Cost most) {
    const Side *side = labeller->walks[FORWARD];
    const Label *label = label_at(side, index);
    Keyed offer = {UNREACHED, index, NO_LABEL};
    Joining joining;
    if (label->used[0] <= side->reach) {
        offer.key = closing_cost(labeller, side, label);
    } else if (start_joining(&joining, labeller, side->opposite, label, most)) {
        Cost cost;
        for (int32_t partner; (partner = next_partner(&joining, &cost)) != NO_LABEL; joining.most = cost - 1)
            offer = (Keyed){cost, index, partner};
    }
    return offer;
}

/* Writes the node's cheapest offers, at most `quota`, and returns their number. */
static int offers_of_node(Labeller *labeller, int node, int quota, Keyed *offers) {
    const Shelf *shelf = &labeller->walks[FORWARD]->shelves[node];
    int count = 0;
    for (int place = 0; place < shelf->count && is_running(labeller); place++) {
        const Cost most = count == quota ? offers[count - 1].key - 1 : labeller->threshold;
        const Keyed offer = cheapest_offer(labeller, column_of(shelf, FIELD_LABEL)[place], most);
        if (offer.key > most)
            continue;
        int rank = count == quota ? count - 1 : count++;
        for (; rank > 0 && offers[rank - 1].key > offer.key; rank--)
            offers[rank] = offers[rank - 1];
        offers[rank] = offer;
    }
    return count;
}

static bool collect(Labeller *labeller, int32_t wanted, Cost *least, Routes *routes) {
    const Network *network = labeller->network;
    const int quota = 1 + 3 * wanted / (2 * network->nodes);
    Keyed *offers = budget_take(&labeller->budget, (size_t)quota * network->nodes, sizeof(Keyed));
    Pair *pairs = budget_take(&labeller->budget, (size_t)wanted, sizeof(Pair));
    int count = 0;
    for (int node = 1; node < network->nodes && is_running(labeller); node++) {
        const int made = offers_of_node(labeller, node, quota, offers + count);
        least[node] = made && offers[count].key < 0 ? offers[count].key : 0;
        count += made;
    }
    if (!is_running(labeller))
        return false;
    sort_keyed(offers, count);
    count = count < wanted ? count : wanted;
    if (network->middle < network->resources[0].limit)
        for (int node = 1; node < network->nodes; node++)
            least[node] = count && offers[0].key < 0 ? offers[0].key : 0;
    for (int index = 0; index < count; index++)
        pairs[index] = (Pair){offers[index].rank, offers[index].index};
    return write_routes(labeller, labeller->walks, pairs, count, routes);
}

Status price_walks(const Network *network, Beam beam, int32_t most_routes, Cost *least, Found *found) {
    Labeller labeller;
    *found = (Found){0};
    if (open_labeller(&labeller, network, beam, network->margin - 1) &&
        label_to_middle(&labeller, labeller.walks))
        collect(&labeller, most_routes, least, &found->routes);
    return close_labeller(&labeller, found);
}
