"""The built-in steps of a treatment, for Python: `treat=[Center("protein"), Wrap(), Fit("backbone")]`."""

from selana.framework.treatments.auto import Auto
from selana.framework.treatments.periodic import Cluster, NoJump, Whole, Wrap
from selana.framework.treatments.rigid import Center, Fit, Translate

__all__ = ["Auto", "Center", "Cluster", "Fit", "NoJump", "Translate", "Whole", "Wrap"]
