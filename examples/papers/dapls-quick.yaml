# A quick form of dapls.yaml: the smaller half of its instances, for 2 seconds.
#   mqap experiment examples/papers/dapls-quick.yaml --out runs/dapls-quick
instances:
  - generate: uniform
    grid: {facilities: [50], correlations: [-0.75, -0.25, 0.25, 0.75]}
  - generate: uniform
    grid:
      facilities: [20]
      correlations: [[0.25, 0.25], [0.25, 0.75], [0.75, 0.25], [0.75, 0.75]]
setups:
  gdapls: {algorithm: gdapls, islands: 1}
  gqpls: {algorithm: gqpls, islands: 1}
  gspls: {algorithm: gspls, islands: 1}
trials: 5
stop: {cpu_time: 2}
seed: 1
