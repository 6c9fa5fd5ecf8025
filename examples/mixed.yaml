# Tabu islands feed a genetic one and a memetic one, which answer through a chain.
#   mqap solve KC30-3fl-1rl --config examples/mixed.yaml
islands:
  - {name: tabu, algorithm: memetic-tabu, count: 2}
  - {name: genetic, algorithm: nsga2, params: {population: 100}, migration: {every: 200}}
  - name: memetic
    algorithm: pasmoqap
    params: {crossover: partially-mapped}
    migration: {every_seconds: 0.5, migrants: 10, select: spread, accept: nondominated}
topology:
  edges:
    - [tabu, tabu]  # a group stands for each of its islands
    - [tabu, genetic]
    - [genetic, memetic]
    - [memetic, tabu-1]
stop: {time: 10}
seed: 1
