# Acan and Ünveren's comparison (2005), on all of Knowles and Corne's instances. The paper states no
# budget and no number of runs: those are ours. So is sbem-in-place, which puts a segment back where
# it was cut.
#   mqap experiment examples/papers/sbem.yaml --out runs/sbem
instances: ["KC*"]
setups:
  sbem: {algorithm: sbem, islands: 1}
  moga: {algorithm: moga, islands: 1}
  sbem-in-place: {algorithm: sbem, islands: 1, params: {target: original}}
trials: 30
stop: {evaluations: 1000000}
seed: 1
report: {baseline: moga}
