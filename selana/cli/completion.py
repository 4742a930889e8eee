"""Shell completion. The shell's script calls `selana completion words ...` with the line so far."""

import contextlib
from collections.abc import Iterable, Sequence

from selana.cli.finding import COMMANDS, HELP_FLAGS, find_tool, tool_names
from selana.errors import SelanaError

SCRIPTS = {
    "bash": """\
_selana() {
    local IFS=$'\\n'
    COMPREPLY=($(selana completion words "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _selana selana""",
    "zsh": """\
#compdef selana
_selana() {
    local -a found
    found=(${(f)"$(selana completion words "${(@)words[2,CURRENT]}" 2>/dev/null)"})
    if (( $#found )); then compadd -a found; else _files; fi
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }
compdef _selana selana""",
}
USAGE = """\
Usage: selana completion bash|zsh

Add one of these to your shell's start-up file:
  eval "$(selana completion bash)"
  eval "$(selana completion zsh)\""""


def complete(words: Sequence[str]) -> int:
    if words[:1] == ["words"]:
        *before, current = words[1:] or [""]
        with contextlib.suppress(SelanaError):
            print("\n".join(word for word in _candidates(before, current) if word.startswith(current)))
        return 0
    print(SCRIPTS.get(words[0], USAGE) if words else USAGE)
    return 0 if words and words[0] in (*SCRIPTS, *HELP_FLAGS) else 1


def _candidates(before: list[str], current: str) -> Iterable[str]:
    """With none, the shell completes a file name."""
    if not before:
        return [*tool_names(), *COMMANDS]
    if before[0] == "completion":
        return SCRIPTS
    if before[0] == "help":
        from selana.cli.help import TOPICS
        from selana.selection.keywords import all_keywords

        topics = {
            (): [*tool_names(), *COMMANDS, "selections", "treat"],
            ("selections",): TOPICS,
            ("selections", "keywords"): all_keywords(),
        }
        return topics.get(tuple(before[1:]), ())
    if before[0] == "template":
        from selana.cli.template import KINDS

        return KINDS if before[-1] == "-kind" else ["-kind"]
    from selana.cli.flags import flags_of
    from selana.framework.tool import TrajectoryAnalysisModule

    # Completing never runs a user's file, so `run` offers the shared flags.
    flags = flags_of(TrajectoryAnalysisModule if before[0] in COMMANDS else find_tool(before[0]).dialect(before[1:]))
    if current.startswith("-"):
        negated = [f"-no{name}" for name, flag in flags.items() if flag.is_switch and current.startswith("-no")]
        return [*(f"-{name}" for name in flags), *negated]
    if before[-1] == "-treat":
        from selana.framework.treatments.syntax import all_steps

        return all_steps()
    previous = flags.get(before[-1][1:]) if before[-1].startswith("-") else None
    return map(str, getattr(previous.declared, "choices", ())) if previous else ()
