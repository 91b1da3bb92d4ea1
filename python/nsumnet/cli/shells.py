"""A command as each shell must be given it, so that it can be run again on any computer."""

import re
import shlex
from collections.abc import Sequence

__all__ = ["command_lines"]

# What both of Windows's shells pass on as it is.
_BARE = re.compile(r"[\w./\\:=+-]+(,[\w./\\:=+-]+)*", re.ASCII)


def _for_command_prompt(word: str) -> str:
    """A backslash is special only before a quotation mark."""
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def _for_powershell(word: str) -> str:
    """It takes curly quotation marks for straight ones."""
    return '"' + re.sub('[`$"\u201c-\u201e]', r"`\g<0>", word) + '"'


def command_lines(words: Sequence[str]) -> dict[str, str]:
    """The command for each kind of shell, by where it is typed. Where all agree, there is one, whose key is empty."""
    posix = shlex.join(words)
    prompt, powershell = (
        " ".join(word if _BARE.fullmatch(word) else quoted(word) for word in words)
        for quoted in (_for_command_prompt, _for_powershell)
    )
    if prompt != powershell:
        return {"On macOS or Linux": posix, "In Command Prompt": prompt, "In PowerShell": powershell}
    return {"": posix} if posix == prompt else {"On macOS or Linux": posix, "On Windows": prompt}
