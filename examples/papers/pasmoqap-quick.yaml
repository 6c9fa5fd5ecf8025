# A quick form of pasmoqap.yaml: 6 of its 22 instances, 2 of its 5 island counts, and 3 trials. Its
# time limit is left out, since the generations end long before it.
#   mqap experiment examples/papers/pasmoqap-quick.yaml --out runs/pasmoqap-quick
instances: ["Gar60-2fl-[12]uni", Gar60-2fl-1rl, "Gar60-3fl-1*", Gar60-4fl-1uni]
setups:
  pasmoqap: {algorithm: pasmoqap}
  nsga2: {algorithm: nsga2}
grid:
  islands: [5, 11]
trials: 3
stop: {generations: 100}
seed: 1
