"""Notes and errors in R's words. They are written with Python's names and the command's flags, and reworded here.

Users' own text is left as it is: whatever stands in quotation marks, and whatever R sent.
"""

import ast
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from nsumnet.output.wording import quote

__all__ = ["speaking_to_r", "to_r"]

_CONSTANTS = {True: "TRUE", False: "FALSE", None: "NULL"}
_FUNCTIONS = (
    "estimate|back.estimate|check.fit|compare.models|degrees|break.down|report|simulate|train|assess|"
    "measure.visibility|combine|plan"
)
_sent: ContextVar[tuple[Any, ...]] = ContextVar("sent", default=())


def _r_value(value: Any) -> str:
    if isinstance(value, dict):
        names = [key if re.fullmatch(r"[A-Za-z][\w.]*", key) else _r_value(key) for key in map(str, value)]
        maker = "c" if all(isinstance(one, int | float) for one in value.values()) else "list"
        return f"{maker}({', '.join(f'{n} = {_r_value(v)}' for n, v in zip(names, value.values(), strict=True))})"
    if isinstance(value, list | tuple):
        return f"c({', '.join('Inf' if one is None else _r_value(one) for one in value)})"
    return _CONSTANTS[value] if isinstance(value, bool | None) else json.dumps(value, ensure_ascii=False)


def _literal(text: str) -> str:
    try:
        return _r_value(ast.literal_eval(text))
    except (ValueError, SyntaxError, TypeError):
        return text


def _call(name: str, arguments: str) -> str:
    return f"{name}({_reword(arguments, [])})"


_LITERAL = r"""True\b|False\b|None\b|"[^"]*"|'[^']*'|\[[^][]*\]|\{[^{}]*\}|\d+(?:\.\d+)?"""

# Each phrase, and what it becomes. At any place in a text, the first that fits is taken.
_PHRASES: list[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]]] = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\bdecimal \(--decimal\)", "the decimal mark (dec in read.csv)"),
        (r" \(--[a-z][^()]*\)", ""),
        (r"(?<![\w-])--([a-z][a-z-]*)", lambda found: found[1].replace("-", "_")),
        (r"back-estimation \(nsumnet check\)", "nbe_back_estimate()"),
        (r"\bnsumnet check\b", "nbe_back_estimate() or nbe_check_fit()"),
        (r"\b(?:nsumnet\.)?Design\(([^()]*)\)", lambda found: _call("list", found[1])),
        (rf"\bnsumnet[. ]({_FUNCTIONS})\b(\()?", lambda found: f"nbe_{found[1].replace('-', '_')}{found[2] or '()'}"),
        (r"(?<![\w./])(back_estimate|check_fit|compare_models|break_down|measure_visibility)\b(?:\(\))?", r"nbe_\1()"),
        (r"(?<= )\(\w+, lower, upper\)", r"c\g<0>"),
        (r"`train`", "nbe_train()"),
        (r"\bas a mapping\b", "as a named vector"),
        (r"\bfit\.draws\(\)", "nbe_draws(fit)"),
        (r"\b[Tt]he plot of kind '(\w+)'", r'plot(x, kind = "\1")'),
        (r"\bdocs/training\.md", "see ?nbe_train"),
        (rf"\b([a-z_]+)=({_LITERAL})?", lambda found: f"{found[1]} = {_literal(found[2] or '')}"),
        (r"\{[^{}]*\}|\b(?:True|False)\b", lambda found: _literal(found[0])),
    )
]
_QUOTED = re.compile(r"(?<!\w)'[^']*'(?!\w)")


def _texts(value: Any) -> Iterator[str]:
    """Every piece of text that R sent. A column of numbers is passed over at its first value."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts(list(value.values()))
    elif isinstance(value, list | tuple) and not (len(value) > 100 and isinstance(value[0], float)):
        for part in value:
            yield from _texts(part)


def _reword(text: str, kept: Iterable[str]) -> str:
    rules = [*((re.compile(re.escape(one)), r"\g<0>") for one in kept), (_QUOTED, r"\g<0>"), *_PHRASES]
    parts, at = [], 0
    while fits := [(found, new) for pattern, new in rules if (found := pattern.search(text, at))]:
        found, new = min(fits, key=lambda fit: fit[0].start())
        parts += [text[at : found.start()], found.expand(new) if isinstance(new, str) else new(found)]
        at = found.end()
    return "".join([*parts, text[at:]])


@contextmanager
def speaking_to_r(arguments: tuple[Any, ...]) -> Iterator[None]:
    """While it lasts, `to_r` knows the text in these arguments to be the user's."""
    token = _sent.set(arguments)
    try:
        yield
    finally:
        _sent.reset(token)


def to_r(text: str, models: Iterable[str] = ()) -> str:
    """A note or an error in R's words. `models` are the names of estimators, which notes give without quotes."""
    if not any(pattern.search(text) for pattern, _ in _PHRASES):
        return text
    sent = set(_texts(_sent.get()))
    paths = [one for one in sent if re.search(r"[/\\]|\.\w+$", one)]
    forms = {*map(quote, sent), *map(repr, sent), *paths, *models}
    return _reword(text, sorted((form for form in forms if form and form in text), key=len, reverse=True))
