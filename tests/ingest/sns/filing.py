"""A small invented SNS database, as CSV text for a test to edit."""

import io
from functools import cache

import pandas as pd

from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook
from tests.ingest.sns.exports import write_csv

shipped_rules = cache(load_rulebook)

FILING = {
    "notice": "ntc_id,adm,ntc_type,ntf_rsn,act_code,d_rcv\n11,F,G,C,A,2019-03-04\n12,HOL,G,N,M,1900-01-01",
    "geo": "ntc_id,sat_name,long_nom,tol_east,tol_west\n11,ALPHA,10.0,0.05,0.1\n12,BÊTA,12.5,0.1,0.1",
    "s_beam": "ntc_id,emi_rcp,beam_name,gain,f_steer\n11,E,C,27.3,\n11,R,O,30.1,Y\n12,E,C,28.0,N",
    "grp": (
        "grp_id,ntc_id,emi_rcp,beam_name,bdwdth,noise_t,area_no\n"
        "1,11,E,C,36000,,1\n2,11,R,O,512.5,600,1\n3,12,E,C,36000,,1"
    ),
    "assgn": "grp_id,seq_no,freq_assgn,freq_sym\n1,1,3.72,G\n2,1,5945125,K\n3,1,3720,M",
    "emiss": (
        "grp_id,seq_no,design_emi,pep_max,pwr_ds_max,c_to_n\n"
        "1,1,36M0G7W--,11.3,-63.8,\n2,1,512KG1X--,3.1,-53.9,7.5\n3,1,36M0G7W--,12.0,-63.0,9"
    ),
    "e_as_stn": (
        "grp_id,seq_no,stn_name,stn_type,gain,noise_t,pattern_id,long_dec,lat_dec\n"
        "1,1,VSAT,T,40.2,110,605,,\n2,1,HUB,S,50.5,,33,2.3456,48.1\n3,1,VSAT,T,41.0,120,605,,"
    ),
}


def frames(**edits):
    """Each edit is a whole table, None to leave it out, or a pair (old text, new text)."""
    texts = FILING | {
        name: FILING[name].replace(*edit) if isinstance(edit, tuple) else edit for name, edit in edits.items()
    }
    return {name: pd.read_csv(io.StringIO(text)) for name, text in texts.items() if text is not None}


def loaded(folder, **edits):
    return load_database([write_csv(folder / "export", frames(**edits))], shipped_rules())


def messages(database, severity=None):
    return [problem.message for problem in database.problems if severity in (None, problem.severity)]


def content(database):
    """What two readings of one filing share."""
    return list(zip(database.networks["network"], database.networks["digest"], strict=True))
