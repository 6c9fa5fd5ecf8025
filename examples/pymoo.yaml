# pymoo's MOEA/D and SMS-EMOA exchange migrants with mqap's default. It needs the pymoo extra.
#   mqap solve KC20-2fl-1uni --config examples/pymoo.yaml
islands:
  - name: moead
    algorithm: mqap.algorithms.pymoo_island:PymooIsland
    params: {algorithm: moead}
  - name: sms-emoa
    algorithm: mqap.algorithms.pymoo_island:PymooIsland
    params: {algorithm: sms-emoa}
  - algorithm: memetic-tabu
stop: {time: 5}
