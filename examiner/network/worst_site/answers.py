"""The sites found for each aim, kept for the other jobs of a batch that ask the same.

Many do. The own beam has no bearing on the interference that its stations send, and a beam that is flat over
the region only shifts the levels by its peak gain.
"""

from examiner.network.worst_site.branch_and_bound import explore
from examiner.network.worst_site.trial_sites import probe_at
from examiner.network.worst_site.workspace import SearchInputs, Space
from examiner.radio.arrays import Records
from examiner.radio.jit import inner
from examiner.radio.lobes import is_flat

_ANY_BEAM = -1


@inner
def answer(inputs: SearchInputs, space: Space) -> None:
    """Adds the worst sites for `space.aim` to `space.found`."""
    state, aim = space.state, space.aim
    own_matters = (aim.trades or aim.own_gain != 0) and not is_flat(inputs.beams.records[state.own_beam])
    own_beam = state.own_beam if own_matters else _ANY_BEAM
    far_beam = state.far_beam if aim.far_gain else _ANY_BEAM
    may_recur = own_beam == _ANY_BEAM or far_beam == _ANY_BEAM
    for k in range(state.answers if may_recur else 0):
        known = space.answers[k]
        if known.far_beam == far_beam and known.own_beam == own_beam and _is_for(known, aim):
            for place in range(known.first_place, known.end_place):
                _keep(space, probe_at(space, space.answer_places[place, 0], space.answer_places[place, 1]))
            return
    explore(inputs, space)
    for k in range(state.front):
        _keep(space, space.front[k].probe)
    if may_recur and state.front <= len(space.answer_places):
        _remember(space, own_beam, far_beam)


@inner
def _is_for(known: Records, aim: Records) -> bool:
    same = (known.first_piece == aim.first_piece) & (known.excess_row == aim.excess_row)
    same &= (known.far_loss == aim.far_loss) & (known.own_loss == aim.own_loss)
    return bool(same & (known.own_gain == aim.own_gain) & (known.trades == aim.trades))


@inner
def _remember(space: Space, own_beam: int, far_beam: int) -> None:
    """As places, which outlast the probes. With no room left, the older answers are forgotten."""
    state, aim = space.state, space.aim
    first = space.answers[state.answers - 1].end_place if state.answers else 0
    if state.answers == len(space.answers) or first + state.front > len(space.answer_places):
        state.answers = first = 0
    new = space.answers[state.answers]
    state.answers += 1
    new.first_piece, new.excess_row, new.trades = aim.first_piece, aim.excess_row, aim.trades
    new.far_loss, new.own_gain, new.own_loss = aim.far_loss, aim.own_gain, aim.own_loss
    new.own_beam, new.far_beam = own_beam, far_beam
    new.first_place, new.end_place = first, first + state.front
    for k in range(state.front):
        probe = space.probes[space.front[k].probe]
        space.answer_places[first + k, 0], space.answer_places[first + k, 1] = probe.east_deg, probe.lat_deg


@inner
def _keep(space: Space, index: int) -> None:
    state = space.state
    if space.probes[index].found_stamp != state.found_stamp:
        space.probes[index].found_stamp = state.found_stamp
        space.found[state.found] = index
        state.found += 1
