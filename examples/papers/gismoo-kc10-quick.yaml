# GISMOO alone on the eight instances whose true fronts are known, for its published 10 seconds.
#   mqap experiment examples/papers/gismoo-kc10-quick.yaml --out runs/gismoo-kc10-quick
instances: ["KC10-*"]
setups:
  gismoo: {algorithm: gismoo, islands: 1}
trials: 2
stop: {cpu_time: 10}
seed: 1
report: {indicator: gd}
