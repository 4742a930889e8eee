"""Physical constants in the units of GROMACS: nm, ps, u, e, K and kJ/mol, which is 1 u nm²/ps²."""

AVOGADRO = 6.02214076e23  # 1/mol
GAS_CONSTANT = 8.31446261815324  # J/(mol K)
BOLTZMANN = GAS_CONSTANT / 1000
PLANCK = 0.39903127
HBAR = 0.063507799
COULOMB = 138.93545764  # 1 / (4 pi epsilon_0)
LIGHT_SPEED = 0.0299792458  # cm/ps

ANGSTROM = 0.1  # in nm
BOHR = 0.0529177210544  # in nm
KILOCALORIE = 4.184  # in kJ
ELECTRONVOLT = 96.48533212  # in kJ/mol
HARTREE = 2625.4996395  # in kJ/mol
DEBYE = 48.03204713  # in 1 e nm
KG_PER_M3 = 1.66053907  # in 1 u/nm³
VOLT_NM = 18.0951282  # in 1 e over the permittivity of vacuum
TIME_UNITS = {"fs": 1e-3, "ps": 1.0, "ns": 1e3, "us": 1e6, "ms": 1e9, "s": 1e12}  # each in ps
PICOSECONDS = TIME_UNITS | dict.fromkeys(["µs", "μs"], TIME_UNITS["us"])  # the micro sign, and mu
