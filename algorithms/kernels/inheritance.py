"""A child's exact costs from its parent's, where a few swaps lead from one to the other."""

from mqap.algorithms.kernels.compiling import kernel
from mqap.algorithms.kernels.model import Model, copy_into, evaluate, find_swap_deltas, swap
from mqap.instances.arrays import Integers, Layouts

_DELTAS_AN_EVALUATION = 3  # one for so many facilities takes as long as the whole sum


@kernel
def evaluate_children(
    model: Model, parents: Layouts, children: Layouts, costs: Integers, deltas: Integers
) -> None:
    """`costs` are the parents', and afterwards the children's."""
    layout = model.layout
    for row in range(len(children)):
        child, moved = children[row], 0
        for facility in range(model.size):
            layout[facility] = parents[row, facility]
            moved += layout[facility] != child[facility]
        if moved * _DELTAS_AN_EVALUATION > model.size:
            copy_into(layout, child)
            evaluate(model, layout, costs[row])
            continue
        for r in range(model.size if moved else 0):
            for s in range(r + 1, model.size if layout[r] != child[r] else 0):
                if layout[s] == child[r]:
                    find_swap_deltas(model, layout, r, s, deltas)
                    swap(layout, r, s)
                    for k in range(len(deltas)):
                        costs[row, k] += deltas[k]
                    break
