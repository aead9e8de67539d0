"""The SNS tables and columns that are read, in versions 9 and 10. All else in a database is left alone."""

from typing import NamedTuple


class Layout(NamedTuple):
    """Column names, with spaces between them. Only `keys` must be there."""

    keys: str
    texts: str = ""
    numbers: str = ""

    @property
    def columns(self) -> list[str]:
        return f"{self.keys} {self.texts} {self.numbers}".split()

    def knows(self, header: str) -> bool:
        return column_of(header) in self.columns


def column_of(header: str) -> str:
    return "_".join(header.lower().split())


_AFFECTED = "aff_ntc_id sat_name adm ntwk_org agree_st f_cause f_rec"
LAYOUTS = {
    "srs_ooak": Layout("", "version_no"),
    "notice": Layout(
        "ntc_id",
        "adm ntwk_org ntc_type ntf_rsn ntf_occurs act_code d_rcv plan_id prov "
        "tgt_ntc_id st_cur f_int_ext f_partial_sup wic_no wic_part d_wic",
    ),
    "pub_ssn": Layout("", "ntc_id ssn_ref"),
    "gpub": Layout("", "grp_id pub_ref d_wic"),
    "geo": Layout("ntc_id", "sat_name", "long_nom tol_east tol_west"),
    "s_beam": Layout(
        "ntc_id emi_rcp beam_name",
        "f_steer pattern_id",
        "gain bore_long bore_lat maj_axis min_axis orient beamlet",
    ),
    "grp": Layout(
        "grp_id ntc_id emi_rcp beam_name",
        "polar_type area_no act_code tgt_grp_id wic_part d_prot_eff d_first_ntf d_rcv",
        "bdwdth freq_min freq_max noise_t polar_ang",
    ),
    "assgn": Layout("grp_id", "seq_no freq_sym", "freq_mhz freq_assgn"),
    "emiss": Layout("grp_id", "seq_no design_emi", "pep_max pwr_ds_max c_to_n"),
    "e_as_stn": Layout(
        "grp_id",
        "seq_no stn_name stn_type pattern_id long_ew lat_ns",
        "gain ant_diam noise_t long_dec lat_dec long_deg long_min long_sec lat_deg lat_min lat_sec",
    ),
    "s_as_stn": Layout("grp_id"),
    "ant_type": Layout("pattern_id", "apl_name pattern", "coefa coefb coefc coefd phi1"),
    "srv_area": Layout("grp_id ctry", "f_excl_api"),
    "srv_cls": Layout("", "grp_id stn_cls"),
    "provn": Layout("", "grp_id coord_prov agree_st coord_st adm ntwk_org"),
    "tr_provn": Layout("", "ntc_id coord_prov agree_st coord_st adm ntwk_org"),
    "coord_agree_ntw": Layout("", "ntc_id coord_prov adm ntwk_org sat_name"),
    "ex_op_grp": Layout("grp_id beamgrp_id"),
    "strap": Layout("ntc_id", "strp_id act_code beam_up beam_dn freq_symup freq_symdn", "freq_up freq_dn"),
    "ngma": Layout(
        "ntc_id", "act_code strp_id_fr strp_id_to stn_name", "noise_t_lo gain_as_lo noise_t_hr gain_as_hr"
    ),
    "tr_aff_ntw": Layout("ntc_id coord_prov", _AFFECTED, "long_nom"),
    "all_aff_ntw": Layout("aff_rec_id coord_prov", _AFFECTED, "long_nom"),
    "grp_aff_rec": Layout("grp_id aff_rec_id"),
    "pl_strap": Layout("grp_id_up grp_id_dn", "freq_symup freq_symdn", "freq_up freq_dn"),
    "link_epm": Layout("grp_id", "seq_e_as seq_assgn seq_emiss", "epm"),
    "ovrl_epm": Layout("grp_id", "seq_e_as_dn seq_asn_dn seq_emi_dn", "oepm"),
    "non_geo": Layout("ntc_id", "sat_name ref_body"),
    "orbit": Layout(
        "ntc_id orb_id",
        "",
        "nbr_sat_pl inclin_ang right_asc long_asc perig_arg "
        "apog_km apog apog_exp perig_km perig perig_exp op_ht_km op_ht op_ht_exp",
    ),
    "phase": Layout("ntc_id orb_id orb_sat_id", "", "phase_ang"),
}

# Any one of these tables shows that a file or a folder is an SNS database.
TELLTALES = frozenset({"notice", "grp", "s_beam", "e_as_stn", "non_geo"})
