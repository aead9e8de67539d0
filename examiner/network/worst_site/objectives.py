"""The quantities to maximise over a region: those behind the C/I margins, ΔT/T and the flux density."""

from examiner.network.worst_site.workspace import RECEIVING, WEAKEST, Space
from examiner.radio.arrays import Records
from examiner.radio.jit import routine

# No margin is overstated by much more than this. An uplink's also rests on the weakest wanted site.
_TOLERANCE_DB = 0.05
_WEAKEST_TOLERANCE_DB = 0.01
_NO_SHAPE = _FREE_SPACE = -1


@routine
def list_aims(space: Space, job: Records, far_gain: float) -> None:
    """`far_gain` is 1, or 0 where the far beam is flat over the region."""
    state, receiving = space.state, job.kind == RECEIVING
    state.aims, rows = 0, 1 + (job.most_row != job.least_row)
    if job.kind == WEAKEST:
        # The far beam is the own one. If that is flat, any loss is greatest on the longest path.
        for turn in range(rows if far_gain else 1):
            row = job.most_row if turn else job.least_row
            _add(space, _NO_SHAPE, 0.0, 0.0, -1.0, row if far_gain else _FREE_SPACE, False)
        if state.simplified:  # the loss drops out of C/I
            _add(space, _NO_SHAPE, 0.0, 0.0, 0.0, _FREE_SPACE, False)
        for k in range(state.aims):
            space.aims[k].own_gain, space.aims[k].tolerance_db = -1.0, _WEAKEST_TOLERANCE_DB
        return
    # In the simplified geometry the interference has the loss of the wanted path.
    far_loss, own_loss = (0.0, 1.0 * receiving) if state.simplified else (1.0, 0.0)
    for k in range(state.job_shapes):
        shape = space.job_shapes[k]
        for turn in range(rows):  # the margins
            row = job.most_row if turn else job.least_row
            _add(space, shape, far_gain, far_loss, own_loss, row, receiving)
        if state.simplified or job.least_row != _FREE_SPACE:  # ΔT/T: in free space, and over the true path
            _add(space, shape, far_gain, 1.0, 0.0, _FREE_SPACE, False)
        if job.flux and not receiving and far_gain:  # the flux density at the far satellite
            _add(space, shape, 0.0, 1.0, 0.0, _FREE_SPACE, False)
    if (job.flux and receiving) or state.job_shapes == 0:  # on the ground; with no station, any site will do
        _add(space, _NO_SHAPE, far_gain, 1.0, 0.0, _FREE_SPACE, False)


@routine
def _add(
    space: Space, shape: int, far_gain: float, far_loss: float, own_loss: float, row: int, trades: bool
) -> None:
    aim = space.aims[space.state.aims]
    space.state.aims += 1
    aim.far_gain, aim.far_loss, aim.own_gain, aim.own_loss = far_gain, far_loss, 0.0, own_loss
    aim.excess_row, aim.trades, aim.tolerance_db, aim.first_piece = row, trades, _TOLERANCE_DB, -1
    if shape != _NO_SHAPE:
        aim.first_piece = space.shapes[shape].first_piece
        aim.first_break, aim.last_break = space.shapes[shape].first_break, space.shapes[shape].last_break
