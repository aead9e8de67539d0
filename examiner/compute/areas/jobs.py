"""The worst sites for a list of jobs, each a region with its own beam and a far one.

What a job finds depends on that job alone. Neighbours in the list that share a region, and then a far
satellite, share most of the work.
"""

import numpy as np

from examiner.compute.areas.curves import sort_curves
from examiner.compute.areas.probes import FAR, OWN, gain_db
from examiner.compute.areas.search import begin_path, explore
from examiner.compute.areas.space import JOB, RECEIVING, SITE, WEAKEST, Scene, Space, new_space
from examiner.compute.areas.tree import choose_region, face_satellite
from examiner.radio.arrays import Ints, Records
from examiner.radio.bearings import elevation_node, move_together
from examiner.radio.jit import inner, kernel
from examiner.radio.lobes import is_flat

# No margin is overstated by much more than this. An uplink's rests on two searches, and the weakest wanted
# site is sought only once.
_TOLERANCE_DB = 0.04
_WEAKEST_TOLERANCE_DB = 0.01
_FIRST_CAPACITY = 1 << 13
_SITES_EXPECTED = 16


def new_jobs(count: int) -> Records:
    jobs = np.zeros(count, JOB)
    jobs["least_row"] = jobs["most_row"] = -1
    return jobs


def find_sites(scene: Scene, jobs: Records, first_pieces: Ints, *, simplified: bool = False) -> Records:
    """Sets each job's `first_site` and `end_site`, its rows of the result."""
    capacity, done = _FIRST_CAPACITY, 0
    sites = np.empty(_SITES_EXPECTED * len(jobs), SITE)
    while done < len(jobs):
        space = new_space(capacity)
        space.state["simplified"] = simplified
        done = _run(scene, space, jobs, done, first_pieces, sites)
        if space.state["full"][0]:
            capacity *= 4
        elif done < len(jobs):
            sites = np.concatenate([sites, np.empty_like(sites)])
    return sites[: jobs["end_site"].max(initial=0)]


@kernel
def _run(scene: Scene, space: Space, jobs: Records, start: int, first_pieces: Ints, sites: Records) -> int:
    """Returns how many jobs are done; not all if the space or `sites` is too small."""
    state, records = space.state[0], scene.beams.records
    used, seen = jobs[start - 1].end_site if start else 0, False
    for index in range(start, len(jobs)):
        job, last = jobs[index], jobs[max(index - 1, 0)]
        own_deg, far_deg = records[job.own_beam].sat_lon_deg, records[job.far_beam].sat_lon_deg
        choose_region(scene, space, job.first_edge, job.end_edge, own_deg)
        moved = state.cells == 0 or job.own_network != last.own_network or job.far_network != last.far_network
        if moved:
            move_together(state, own_deg, job.own_tolerance_deg, far_deg, job.far_tolerance_deg)
            seen = face_satellite(scene, space, far_deg)
        other_curves = moved or job.first_curve != last.first_curve or job.end_curve != last.end_curve
        if seen and other_curves:
            sort_curves(scene, space, first_pieces, job.first_curve, job.end_curve)
        state.own_beam, state.far_beam = job.own_beam, job.far_beam
        if other_curves or not _is_repeat(records, job, last):
            begin_path(space)
            if seen:
                _search(scene, space, job)
        if state.full or used + state.found > len(sites):
            return index
        job.first_site = used
        for k in range(state.found):
            _describe(scene, space, space.found[k], sites[used])
            used += 1
        job.end_site = used
    return len(jobs)


@inner
def _is_repeat(beams: Records, job: Records, last: Records) -> bool:
    """All flat beams of a satellite have the same worst sites."""
    alike: bool = job.kind == last.kind and job.flux == last.flux and job.own_beam == last.own_beam
    alike &= job.least_row == last.least_row and job.most_row == last.most_row
    return alike and is_flat(beams[job.far_beam]) and is_flat(beams[last.far_beam])


@inner
def _search(scene: Scene, space: Space, job: Records) -> None:
    """One search for each quantity that a finding or a screen takes at its worst."""
    aim, simplified = space.aim[0], space.state[0].simplified
    if job.kind == WEAKEST:
        aim.tolerance_db, aim.first_piece, aim.own_gain = _WEAKEST_TOLERANCE_DB, -1, -1.0
        for own_loss in (-1.0, 0.0):  # the simplified geometry has the same loss on both paths
            _seek(scene, space, 0.0, 0.0, own_loss, job.least_row, False)
        _seek(scene, space, 0.0, 0.0, -1.0, job.most_row, False)
        return
    aim.tolerance_db, aim.own_gain, receiving = _TOLERANCE_DB, 0.0, job.kind == RECEIVING
    for k in range(space.state[0].shapes):
        shape = space.shapes[k]
        aim.first_piece, aim.first_break, aim.last_break = (
            shape.first_piece,
            shape.first_break,
            shape.last_break,
        )
        for turn in range(1 + (job.most_row != job.least_row)):  # the margins
            row = job.most_row if turn else job.least_row
            _seek(scene, space, 1.0, 1.0 - simplified, 1.0 * (simplified and receiving), row, receiving)
        if simplified or job.least_row >= 0:  # ΔT/T, which is always in free space and over the true paths
            _seek(scene, space, 1.0, 1.0, 0.0, -1, False)
        if job.flux and not receiving:  # the flux density at the far satellite
            _seek(scene, space, 0.0, 1.0, 0.0, -1, False)
    if (job.flux and receiving) or space.state[0].shapes == 0:  # and on the ground; else just any site
        aim.first_piece = -1
        _seek(scene, space, 1.0, 1.0, 0.0, -1, False)


@inner
def _seek(
    scene: Scene, space: Space, far_gain: float, far_loss: float, own_loss: float, row: int, trades: bool
) -> None:
    aim = space.aim[0]
    aim.far_gain, aim.far_loss, aim.own_loss, aim.excess_row, aim.trades = (
        far_gain,
        far_loss,
        own_loss,
        row,
        trades,
    )
    explore(scene, space)


@inner
def _describe(scene: Scene, space: Space, index: int, site: Records) -> None:
    state, probe, beams = space.state[0], space.probes[index], scene.beams.records
    site.own_db = beams[state.own_beam].peak_dbi + gain_db(scene, space, index, OWN) - probe.own_loss_db
    site.far_db = beams[state.far_beam].peak_dbi + gain_db(scene, space, index, FAR) - probe.far_loss_db
    site.angle_deg, site.log_angle = probe.angle_deg, probe.log_angle
    site.own_loss_db, site.far_loss_db = probe.own_loss_db, probe.far_loss_db
    site.own_node, site.far_node = elevation_node(probe.own_km), elevation_node(probe.far_km)
    site.lon_deg, site.lat_deg = (state.own_lon_deg + probe.east_deg + 180.0) % 360.0 - 180.0, probe.lat_deg
