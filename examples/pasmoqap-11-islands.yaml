# The PasMoQAP paper's best setup. All but the count and the limits are pasmoqap's defaults.
#   mqap solve Gar60-2fl-1uni --config examples/pasmoqap-11-islands.yaml
islands:
  - algorithm: pasmoqap
    count: 11
    params: {population: 10, crossover: cycle, crossover_rate: 0.9, mutation_rate: 0.01}
topology: complete
migration: {every: 5, migrants: 2, select: tournament}
stop: {generations: 100, time: 300}
