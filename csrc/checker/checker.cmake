add_extension(cvrpsafe.checker._labeller
  HEADERS checker/checker.h
  SOURCES checker/arcs.c checker/dominance.c checker/mark.c checker/partition.c checker/pool.c
    checker/ranking.c checker/routes.c checker/seen.c checker/table.c checker/vector.c checker/walks.c)
