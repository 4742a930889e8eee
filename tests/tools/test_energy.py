import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.constants import Avogadro, Boltzmann, R
from scipy.signal import lfilter

import selana
from selana.tools import Energy, Viscosity
from tests.energy_files import edr_frame, edr_header, pressure_terms, write_edr
from tests.recorded.record import answers_of
from tests.support import numbers_in, write_gro


def printed(name, text):
    words = re.search(rf"{name} *[=:]? +((?:[-+.\de]+ +)+)", text)[1].split()
    return [None if word == "--" else float(word) for word in words]


def legends(path="energy.xvg"):
    return list(selana.read_tables(path)[0].legends)


@pytest.mark.parametrize(
    ("typed", "chosen"),
    [
        ("Temperature Potential\n", ["Potential", "Temperature"]),
        ("1/Viscosity\n", ["1/Viscosity"]),
        ("total energy 1 0 3\n", ["Potential", "Total Energy"]),
        ("t\n\nPotential\n", ["Total Energy", "Temperature"]),
    ],
)
def test_every_name_on_a_line_counts(command, typed, chosen):
    write_edr("ener.edr", dict.fromkeys(["Potential", "Total Energy", "Temperature", "1/Viscosity"], np.arange(3)))
    command("energy", typed)
    assert legends() == chosen


def test_the_input_answers_to_names_and_to_flags(tmp_path):
    write_edr(path := tmp_path / "run.edr", {"Potential": np.arange(10)})
    last = selana.read_energies(path).times[4]
    named = selana.run(Energy(energy_files=path, end=last, terms="Potential", molecule_count=2)).energies
    flagged = selana.run(Energy(f=path, e=last, terms="Potential", nmol=2)).o
    assert list(named[0]) == list(flagged[0]) == [0, 0.5, 1, 1.5, 2]


def test_statistics_cover_every_summed_step(command):
    samples = np.random.default_rng(0).normal(50, 3, 1001) + np.linspace(0, 200, 1001)
    frames = [edr_frame(0, 0, samples[:1, None])]
    frames += [edr_frame(end, end, samples[end - 9 : end + 1, None], 10) for end in range(10, 1001, 10)]
    Path("ener.edr").write_bytes(edr_header(["Potential"]) + b"".join(frames))
    mean, error, deviation, drift = printed("Potential", command("energy -terms 1 -aver").out)
    blocks = [block.mean() for block in np.split(samples, [201, 401, 601, 801])]
    assert (mean, deviation) == pytest.approx((samples.mean(), samples.std()), 1e-5)
    assert error == round(np.std(blocks, ddof=1) / 5**0.5)
    assert drift == pytest.approx(1000 * np.polyfit(np.arange(1001), samples, 1)[0], 1e-3)
    tens = samples[1:].reshape(-1, 10)
    np.testing.assert_allclose(numbers_in("energy.xvg")[:, 2:].T, [tens.mean(axis=1), tens.std(axis=1)], 1e-5)


def test_a_term_without_sums_is_averaged_over_the_frames(command):
    frames = [edr_frame(i, 2 * i, [[-5, i], [5, i]], 2) for i in range(5)]
    Path("ener.edr").write_bytes(edr_header(["Bond", "Angle"]) + b"".join(frames))
    assert printed("Bond", command("energy -terms 1 2").out)[0] == 5


def test_the_drift_of_a_straight_line_is_its_rise(command):
    write_edr("ener.edr", {"Potential": 3.0 * np.arange(5)})
    assert printed("Potential", command("energy -terms 1").out)[3] == 12


def test_all_energies_and_nothing_else_are_per_molecule():
    write_edr("ener.edr", dict.fromkeys(["Conserved En.", "Coul-SR:A-B", "Temperature"], np.full(3, 8.0)))
    assert selana.run(Energy(terms=[1, 2, 3], nmol=4, zero=0.5)).o.y[0].tolist() == [1.5, 1.5, 8]


@pytest.mark.parametrize("fluc", [False, True])
def test_correlation(command, fluc):
    series = np.random.default_rng(1).normal(2, 1, 40)
    write_edr("ener.edr", {"Potential": series}, 0.5)
    command(f"energy -terms Potential -corr -nonormalize {'-fluc' * fluc}")
    series -= series.mean() * fluc
    expected = [(lag / 2, np.mean(series[lag:] * series[: 40 - lag])) for lag in range(20)]
    np.testing.assert_allclose(numbers_in("enecorr.xvg"), expected, 1e-5, 1e-6)


@pytest.mark.parametrize("drift", [0, 30])
def test_the_fluctuations_of_an_ideal_gas(command, drift):
    """A monatomic one has Cp = 5R/2, kappa = 1/p, alpha = 1/T, and an adiabatic modulus of 5p/3."""
    atoms, temperature, pressure = 1000, 300, 1e7
    kt, mean_volume = R * temperature / 1000, atoms * Boltzmann * temperature / pressure * 1e27
    # Uncorrelated with each other and with time, and of unit variance.
    first, second = np.tile([1, -1, -1, 1, 1, -1, -1, 1], 5), np.tile([1, 1, -1, -1, -1, -1, 1, 1], 5)
    volume = mean_volume * (1 + first / atoms**0.5)
    enthalpy = kt * (1.5 * atoms + second * (1.5 * atoms) ** 0.5) + volume * pressure * 1e-30 * Avogadro
    ramp = np.linspace(-drift, drift, 40)
    write_edr("ener.edr", {"Temperature": [temperature] * 40, "Volume": volume + ramp, "Enthalpy": enthalpy - ramp})
    out = command(f"energy -terms 1 2 3 -fluct_props -nmol {atoms} {'-driftcorr' if drift else ''}").out
    expected = {" Cp": 2.5 * R, "Cp-Cv": R, "Kappa": 1 / pressure, "Alpha_P": 1 / temperature}
    for name, value in (expected | {"Adiabatic bulk modulus": 5 / 3 * pressure}).items():
        assert printed(name, out) == pytest.approx([value], 1e-5)


def test_one_frame_gives_no_heat_capacity(command):
    write_edr("ener.edr", {"Temperature": [300], "Enthalpy": [-40]})
    said = command("energy -terms 1 2 -fluct_props -nmol 10")
    assert "One frame has no fluctuations" in said.err
    assert "Heat capacity" not in said.out


def test_free_energy_differences_of_each_term(command):
    write_edr("ener.edr", {"Bond": [0, 0], "Potential": [0, 0]})
    write_edr("b.edr", {"Potential": [-9000, -9000], "Bond": [0, 9000]})
    command("energy -terms 1 2 -f2 b.edr -ravg -fetemp 250")
    expected = [1, 9000, R * 0.25 * np.log(2), -9000, -9000]
    np.testing.assert_allclose(numbers_in("runavgdf.xvg")[-1], expected, 1e-6)


def test_the_viscosities_of_a_constant_stress(command):
    """Green-Kubo gives V P² t / kT, and Einstein half of that times t."""
    write_edr("ener.edr", {"Bond": np.arange(20)} | pressure_terms(np.full((3, 20), 100), np.full(20, 7)))
    write_gro("conf.gro", [(1, "A", "A")], [(0, 0, 0)], (2, 3, 4))
    rate = 24e-27 * 1e7**2 * 1e-12 / (Boltzmann * 300)
    for flags, typed in (("", "24"), ("-volume 24", ""), ("-s conf.gro", "")):
        command(f"energy -vis {flags}", typed)
        assert (selana.read_tables("energy.xvg")[0]["Volume"] == 24).all()
        np.testing.assert_allclose(numbers_in("visco.xvg"), [(t, 1e3 * rate * t, 0) for t in range(1, 10)], 1e-6)
        np.testing.assert_allclose(numbers_in("eviscoi.xvg")[:, 4], rate * np.arange(6) ** 2 / 2, 1e-6)


def test_the_integrals_that_are_fitted_are_those_of_gromacs(command, water):
    Path("visco.xvg").write_text(answers_of("energy")["energy-viscosity"]["outputs"]["visco.xvg"])
    command("viscosity -e 10 -endfit 0.6", "6.45626")
    shear, bulk = selana.read_tables("viscosity.xvg")
    np.testing.assert_allclose(np.transpose([shear.x, shear[0], bulk[0]])[1:], numbers_in("visco.xvg")[:30], 1e-4)


def test_the_fit_recovers_the_viscosity_of_exponential_correlations():
    def noise(deviation, time):
        memory = np.exp(-0.02 / time)
        return deviation * lfilter([(1 - memory**2) ** 0.5], [1, -memory], random.normal(size=40_000))

    random = np.random.default_rng(2)
    shears = [noise(600, 0.03) + noise(400, 0.2) for _ in range(3)]
    write_edr("ener.edr", pressure_terms(shears, 300 + noise(500, 0.1)), 0.02)
    results = selana.run(Viscosity(volume=8, oc=True))
    factor = 8e-27 / (Boltzmann * 300) * 1e10 * 1e-12 * 1e3
    shear = factor * (600**2 * 0.03 + 400**2 * 0.2)
    assert printed("Shear viscosity", results.summary) == pytest.approx([shear], 0.1)
    assert printed("Bulk viscosity", results.summary) == pytest.approx([factor * 500**2 * 0.1], 0.15)
    assert results.o[0].y[-1] == pytest.approx([shear, shear], 0.1)
    np.testing.assert_allclose(results.oc[0]["Shear"], results.oc[0]["Shear, fit"], atol=0.03)


@pytest.mark.parametrize(
    ("line", "typed", "message"),
    [
        ("energy", "", "No energy term"),
        ("energy -terms Potentail", "", "Did you mean 'Potential'"),
        ("energy -terms 99", "", "no term '99'"),
        ("energy -terms 1 2 -aver", "", "one term"),
        ("energy -terms 1 -aver", "", "no sums"),
        ("energy -terms 1 -ravg", "", "-f2"),
        ("energy -terms 1 -nbmin 7", "", "-nbmax"),
        ("energy -terms 1 -f2 other.edr", "", "no term"),
        ("energy -terms 1 -f other.edr", "", "Bond is not a finite number at 1 ps"),
        ("energy -vis", "-3", "'-3' is not one"),
        ("viscosity", "", "-volume"),
        ("viscosity -f other.edr", "", "needs Pres-XX"),
        ("viscosity -volume 6 -e 0", "", "many frames"),
    ],
)
def test_refusals(command, water, line, typed, message):
    write_edr("other.edr", {"Bond": [0, np.nan]})
    assert message in command(line, typed, status=1).err


def test_frames_too_far_apart_for_a_viscosity_are_noticed(command, peptide):
    assert "miss the decay" in command("viscosity", status=1).err
    assert "miss the decay" in command("energy -vis").err


def test_one_frame(command, water):
    assert re.search(r"Temperature +\S+ +-- +0 +0 ", command("energy -terms Temperature -e 0").out)


def test_numba_is_not_loaded(water):
    script = (
        "import sys; from selana.cli.main import main\n"
        "assert main('energy -vis -volume 6.5'.split()) == main('viscosity -volume 6.5'.split()) == 0\n"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
