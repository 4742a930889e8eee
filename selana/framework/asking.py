"""Selections for a tool that loads a structure for itself, and so has no system when its flags are read."""

from dataclasses import replace

from selana.errors import SelanaError
from selana.framework.options import Contract
from selana.framework.questions import Questions, Request
from selana.framework.system import System
from selana.numerics.arrays import Array


def ask_for_atoms(questions: Questions, system: System, name: str) -> Array:
    """The atoms of the selection in the text option `name`. If that is not set, it is asked for as a classic group.

    A dynamic selection is evaluated on the coordinates of the structure.
    """
    option = replace(questions._tool.options[name], contract=Contract(atoms=True))
    request, text = Request(system, option, 1, classic=True), getattr(questions._tool, name)
    if text is not None:
        found = [request.accept(statement) for statement in system.parser.parse(text)]
    else:
        found = questions._answers.selections(request)
        if not found and len(system.groups) == 1:  # GROMACS does not ask for an only group
            found = [request.accept(system.select(system.groups[0].atoms, system.groups[0].name))]
    if len(found) != 1:
        raise SelanaError(f"-{option.flag} needs one selection: {option.help[:1].lower()}{option.help[1:]}.")
    if not len(atoms := system.reference.atoms(found[0])):
        raise SelanaError(f"-{option.flag}: selection '{found[0].name}' matches no atoms in {system.topology.source}.")
    return atoms
