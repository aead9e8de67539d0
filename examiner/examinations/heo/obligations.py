"""An elliptical system owes every geostationary network an examination, unless they share no band."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from examiner.examinations import systems
from examiner.examinations.context import Context
from examiner.examinations.heo.cases import LEAST_OVERLAP_MHZ
from examiner.examinations.heo.checks import lacking, problems
from examiner.examinations.heo.inputs import Inputs
from examiner.findings.faults import GSO_TABLES, cited, doubts_in, errors_in, misplaced_in, of_groups
from examiner.findings.obligations import NO_SHARED_BAND, Obligations
from examiner.radio.arrays import Bools
from examiner.register.bands import Bands, assigned_bands, share_spectrum, widest_mhz

_TABLES = {*GSO_TABLES, "heo_links", "orbits"} - {"emissions"}
_SCOPE = "networks or systems under S.1673"


def obligations_of(context: Context, inputs: Inputs, tally: pd.DataFrame) -> Obligations:
    db, networks = inputs.db, inputs.db.networks["network"].tolist()
    own = [*inputs.systems, *(row["system"] for row in systems.stray_orbits(db))]
    names = sorted({*networks, *own})
    owed = np.outer(pd.Index(names).isin(own), pd.Index(names).isin(networks))
    gaps, errors = misplaced_in(db), errors_in([*db.problems, *problems(inputs)], _TABLES)
    shares = _share_a_band(inputs, names)
    # A carrier that is wider than its group's band may reach a link, though no row was made for it.
    wider = of_groups(db, db.emissions, doubts_in(db.emissions, ["designator"]))
    wider = wider.gravest_by(db.groups["network_index"].to_numpy(), len(networks))
    for number in np.flatnonzero(wider.present).tolist():
        if shares[names.index(networks[number])].any():
            gaps.setdefault(networks[number], wider.at(number)[0])
    doubts = doubts_in(db.heo_links, ["direction", "low_mhz", "high_mhz"])
    for number, link in enumerate(inputs.links):
        gaps |= dict.fromkeys([link.system], doubts.at(number)[0]) if doubts.at(number) else {}
        errors |= {link.system: cited(link.fault)} if link.fault else {}
    gaps |= systems.gaps_among(db, lacking(inputs), _TABLES)
    exempt = {NO_SHARED_BAND: ~shares}
    return systems.obligations(context, "heo", names, owed | owed.T, _SCOPE, tally, exempt, gaps, errors)


def _share_a_band(inputs: Inputs, names: Sequence[str]) -> Bools:
    owner = np.array([names.index(link.system) for link in inputs.links], np.int64)
    edges_mhz = np.array([link.band_mhz for link in inputs.links]).reshape(-1, 2).T
    links = Bands.of(owner, inputs.db.heo_links["direction"].to_numpy(dtype="U4"), *edges_mhz)
    assigned = assigned_bands(inputs.db, widest_mhz(inputs.db))
    position = pd.Index(names).get_indexer(pd.Index(inputs.db.networks["network"]))
    assigned = assigned._replace(owner=position[assigned.owner])
    # Just over the least overlap, since `share_spectrum` counts one of exactly that width.
    found = share_spectrum(links, assigned, len(names), LEAST_OVERLAP_MHZ + 1e-5)
    return np.asarray(found | found.T)
