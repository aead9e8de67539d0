import pytest

from tests.support import cli


def test_the_worked_example():  # BO.1293-2, Annex 3, §2
    outcome = cli("mask", 27.5, 0.35, "--offset", 38.36)
    offset, p0, p1, p2, level_db = map(float, outcome.out.splitlines()[-1].split())
    assert (outcome.status, offset, p0) == (0, 38.36, 0)
    assert [f"{p1:.3e}", f"{p2:.3e}", f"{level_db:.1f}"] == ["7.618e-04", "4.431e-05", "-30.5"]


def test_two_different_carriers_over_the_whole_mask():
    lines = cli("mask", 33, 0.2, 22, 0.3, "--direction", "up", "--filter", 3, "--step", 5).out.splitlines()
    assert "side lobes -29 and -39.5 dB, filter 3 dB" in lines[1]
    main_lobe = {float(line.split()[0]): float(line.split()[1]) for line in lines[4:]}
    assert list(main_lobe) == list(range(0, 80, 5))  # the second side lobe ends at 78.1 MHz
    assert main_lobe[25] == pytest.approx(0.118324, abs=1e-6)  # by quadrature


@pytest.mark.parametrize(("name", "start"), [("m.png", b"\x89PNG"), ("m.PDF", b"%PDF"), ("m.svg", b"<?xml")])
def test_plot(tmp_path, name, start):
    assert cli("mask", 20, 0, "--plot", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((27.5, 35), "ROLL_OFF: 35 is out of range"),
        ((0, 0.2), "RATE: 0"),
        (("nan", 0.2), "RATE: nan"),
        ((20, 0.2, "--sidelobe1", 17), "--sidelobe1: 17"),
        ((20, 0.2, "--step", 0), "--step: 0"),
        ((20, 0.2, "--plot", "mask.doc"), "end the name in"),
    ],
)
def test_a_bad_call_is_refused(arguments, words):
    outcome = cli("mask", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
