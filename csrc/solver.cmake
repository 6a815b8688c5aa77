add_extension(
  cvrpsafe._native
  HEADERS common/types.h common/integer_cost.h rounding/safe.h rounding/unsafe.h stabilization/rebates.h
          pricing/labelling.h pricing/reducing.h pricing/inspect.h pricing/partition.h pricing/pool.h pricing/vary.h
          cuts/capacity.h cuts/rank1.h
          heuristic/annealing.h heuristic/fleet.h dense/first_lp.h dense/lines.h dense/simplex.h dense/tableau.h
          ascent/proximal.h ascent/sets.h ascent/sparse.h
  SOURCES common/budget.c common/lists.c common/sort.c
          rounding/downward.c rounding/safe.c rounding/self_test.c rounding/unsafe.c stabilization/rebates.c
          pricing/colours.c pricing/compare.c pricing/covered.c pricing/eliminate.c pricing/enumerate.c
          pricing/extend.c pricing/frontier.c pricing/incidence.c pricing/inspect.c pricing/kernels.c
          pricing/labeller.c pricing/pairs.c pricing/partition.c pricing/pool.c pricing/price.c
          pricing/remainders.c pricing/shelf.c pricing/slacks.c pricing/vary.c
          cuts/capacity.c cuts/memory.c cuts/rank1.c
          ascent/proximal.c ascent/rows.c ascent/separate.c ascent/slices.c ascent/sparse.c ascent/sweep.c
          ascent/tails.c
          heuristic/annealing.c heuristic/fleet.c heuristic/plan.c heuristic/strings.c heuristic/tours.c
          dense/basis.c dense/dual.c dense/first_cuts.c dense/first_lp.c dense/lines.c dense/simplex.c dense/tableau.c)

# The same pricing in doubles, for the unsafe baseline.
add_extension(
  cvrpsafe.methods.unsafe._floating
  HEADERS common/types.h common/floating_cost.h pricing/labelling.h
  SOURCES common/budget.c common/sort.c
          pricing/compare.c pricing/extend.c pricing/kernels.c pricing/labeller.c pricing/pairs.c pricing/price.c
          pricing/colours.c pricing/frontier.c pricing/remainders.c pricing/shelf.c)
target_compile_definitions(_floating PRIVATE FLOATING_COSTS)
