from selana.errors import held_warnings
from selana.selection.spelling import spelled


def atoms_of(system, text, frame=0):
    return system[frame].atoms(system.select(text, may_be_empty=True)).tolist()


def in_our_syntax(system, text):
    with held_warnings():
        ours = spelled(system.parser.parse(text)[-1], system.compiler, system.parser)
    assert "vmd:" not in ours
    assert "mda:" not in ours
    return ours
