# A quick form of pasmoqap.yaml: 6 of its 22 instances, 2 of its 5 island counts, and a fifth of its
# generations. With no clock, it does the same work on any number of cores.
#   mqap experiment examples/papers/pasmoqap-quick.yaml --out runs/pasmoqap-quick
instances: ["Gar60-2fl-[12]uni", Gar60-2fl-1rl, "Gar60-3fl-1*", Gar60-4fl-1uni]
setups:
  pasmoqap: {algorithm: pasmoqap}
  nsga2: {algorithm: nsga2}
grid:
  islands: [5, 11]
trials: 3
stop: {generations: 20}
seed: 1
