from examiner.radio import jit


def test_the_cache_follows_every_source_that_a_kernel_may_inline(monkeypatch):
    def folder_after_editing(edited):
        monkeypatch.setattr(jit, "_source", lambda name: read(name) + b"#" * (name == edited))
        return jit._cache_dir.__wrapped__("examiner.compute.gso.search")

    read = jit._source
    unedited = folder_after_editing(None)
    for module in ("compute.gso.margin", "compute.gso.records", "radio.geometry", "radio.antennas.satellite"):
        assert folder_after_editing(f"examiner.{module}") != unedited
    assert folder_after_editing("examiner.report.summary") == unedited
