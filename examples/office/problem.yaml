# An invented office: 80 teams in 100 rooms on four floors.
#   mqap solve examples/office/problem.yaml --time 20
locations: rooms.csv
metric: manhattan
floor_cost: 25
objectives:
  walking: {flows: visits.csv}
  projects: {ratings: projects.csv, scale: {A: 16, E: 8, I: 4, X: -16}}
  moving: {move_costs: moving.csv}
current: today.csv
pin:
  Reception: 0.01
  Canteen: 0.07
  Post room: 0.14
  Server room: 0.25
  Board: 3.13
allow:
  Hardware test lab: [0.18, 0.19, 0.20, 0.21, 0.22]
  Hardware prototypes: [0.18, 0.19, 0.20, 0.21, 0.22]
forbid:
  Print shop: [3.11, 3.12, 3.24, 3.25]
