# PasMoQAP's protocol (Sanhueza, Jiménez, Berretta and Moscato, 2017, Section V).
# The algorithms' defaults are the published settings. The time limit wants a core for each island.
#   mqap experiment examples/papers/pasmoqap.yaml --out runs/pasmoqap
instances: ["Gar60-*"]
setups:
  pasmoqap: {algorithm: pasmoqap}
  nsga2: {algorithm: nsga2}
grid:
  islands: [5, 8, 11, 16, 21]
trials: 30
stop: {generations: 100, time: 300}
seed: 1
