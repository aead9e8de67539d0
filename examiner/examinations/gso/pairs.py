"""Which pairs of networks are examined for C/I."""

from collections import defaultdict

import numpy as np
import pandas as pd

from examiner.examinations.base import Block
from examiner.examinations.context import Context
from examiner.radio.geometry import separation_deg
from examiner.register.digests import digest_of

_RULES_OF_OTHER_EXAMINATIONS = {"plans", "heo", "rnss", "propagation"}


def list_blocks(context: Context) -> list[Block]:
    """Every ordered pair that the options allow, but versions of one satellite and members of one Plan."""
    networks, options = context.db.networks, context.options
    if networks.empty or (networks["plan"].nunique() == 1 and networks["plan"].iloc[0]):
        return []
    names, digests = networks["network"].to_numpy(dtype=object), networks["digest"].to_numpy(dtype=object)
    longitudes_deg = networks["longitude_deg"].to_numpy()
    families = [
        pd.factorize(networks[column].where(networks[column] != ""))[0] for column in ("satellite", "plan")
    ]
    chosen = networks["network"].isin(context.only).to_numpy() | (not context.only)
    agreed: dict[str, dict[str, str]] = defaultdict(dict)
    for (wanted, other), rows in context.db.agreements.groupby(["wanted_network", "interfering_network"]):
        agreed[str(wanted)][str(other)] = digest_of(rows)
    basis = _basis(context)
    blocks = []
    for index, name in enumerate(names):
        paired = chosen | chosen[index]
        paired[index] = False
        for family in families:
            if family[index] >= 0:
                paired &= family != family[index]
        if options.within_deg is not None:  # a network with no readable longitude may be anywhere
            paired &= ~(separation_deg(longitudes_deg[index], longitudes_deg) > options.within_deg)
        others = np.flatnonzero(paired)
        pairs = dict(zip(names[others], digests[others], strict=True))
        pairs |= {
            other: digest_of(pairs[other], terms) for other, terms in agreed[name].items() if other in pairs
        }
        blocks.append(Block(name, digest_of(digests[index], basis), pairs))
    return blocks


def _basis(context: Context) -> str:
    rules = {
        name: digest
        for name, digest in context.rules.digests().items()
        if name not in _RULES_OF_OTHER_EXAMINATIONS
    }
    return digest_of(rules, context.path_model.digest())
