"""The cells that wait to be opened, as a binary heap with the most promising first."""

from examiner.network.worst_site.workspace import Space
from examiner.radio.jit import inner, routine


@routine
def wait(space: Space, cell: int, promise_db: float) -> None:
    heap, place = space.waiting, space.state.waiting
    space.state.waiting += 1
    while place > 0 and heap[(place - 1) >> 1].promise_db < promise_db:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place].cell, heap[place].promise_db = cell, promise_db


@inner
def take_first(space: Space) -> int:
    space.state.waiting -= 1
    heap, last = space.waiting, space.state.waiting
    cell: int = heap[0].cell
    place, child = 0, 1
    while child < last:
        child += heap[child + 1].promise_db > heap[child].promise_db
        if not heap[child].promise_db > heap[last].promise_db:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = heap[last]
    return cell
