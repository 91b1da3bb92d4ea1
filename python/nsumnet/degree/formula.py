"""A model formula, read by a small grammar of our own. None of its text is ever run, by us or by a library.

formula  = ["degree"] "~" sum
sum      = product {("+" | "-") product}
product  = crossing {"*" crossing}                a * b is a + b + a:b
crossing = part {":" part}
part     = "(" sum ")" | "1" | variable
variable = column | function "(" value ["," level] ")"
value    = ("(" value ")" | variable) [operator number]
"""

import re
from typing import Any, NamedTuple, NoReturn

import numpy as np

from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote

__all__ = ["COMPARISONS", "OPERATORS", "TRANSFORMS", "Term", "Variable", "read_formula"]

TRANSFORMS = {"log": np.log, "log2": np.log2, "log10": np.log10, "log1p": np.log1p, "sqrt": np.sqrt, "I": np.positive}
FUNCTIONS = (*TRANSFORMS, "scale", "center", "numeric", "factor", "relevel")
SYNONYMS = {"C": "factor", "as.factor": "factor", "as.numeric": "numeric", "standardize": "scale"}
COMPARISONS = {">": np.greater, ">=": np.greater_equal, "<": np.less, "<=": np.less_equal, "==": np.equal}
OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "**": np.power}
MOST_TERMS, MOST_BRACKETS = 100, 100

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[0-9]+)?")
_WORD = r"""[^\s~+\-*/:^(),=<>"'`|;\[\]{}]+"""
_TOKEN = re.compile(rf"""`[^`]+`|"[^"]*"|'[^']*'|\*\*|[<>=]=|{_WORD}|\S""")


class Variable(NamedTuple):
    """A column, and what is done to it."""

    text: str  # as its effects are named
    column: str
    steps: tuple[tuple[str, Any], ...] = ()  # each function or operator in turn, with its level or number


Term = tuple[Variable, ...]  # several interact


def _distinct(terms: list[Term]) -> list[Term]:
    first: dict[frozenset[Variable], Term] = {}
    for term in terms:
        first.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
    if len(first) > MOST_TERMS:
        raise InputError(f"{option('formula')} has over {MOST_TERMS} terms. Use fewer, or fewer interactions.")
    return list(first.values())


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return _distinct([one + other for one in left for other in right])


class _Reader:
    def __init__(self, formula: str) -> None:
        self.formula, self.tokens = formula, ["", *reversed(_TOKEN.findall(formula))]

    def refuse(self, remedy: str) -> NoReturn:
        place = f"at {quote(self.tokens[-1])}" if self.tokens[-1] else "at its end"
        raise InputError(f"Cannot read {option('formula')}, {quote(self.formula)}, {place}. {remedy}")

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def close(self) -> None:
        if not self.take(")"):
            self.refuse("A closing bracket belongs here. Brackets may hold one step of arithmetic, as in I(age / 10).")

    def whole(self) -> list[Term]:
        if "~" in self.tokens:
            self.take("degree")
            if not self.take("~"):
                self.refuse("The outcome is always degree, so start with the tilde: ~ sex + age.")
        terms = self.sum()
        if self.tokens[-1]:
            self.refuse("Join terms by +, -, : or *. Put a name with spaces or signs in backticks: `age group`.")
        return [term for term in terms if term]

    def sum(self) -> list[Term]:
        terms = self.product()
        while sign := self.take("+", "-"):
            others = self.product()
            if sign == "+":
                terms = _distinct(terms + others)
            elif set(map(frozenset, others)) <= set(map(frozenset, filter(None, terms))):
                terms = [term for term in terms if set(term) not in map(set, others)]
            else:
                self.refuse("A minus removes an earlier term, never the intercept. Put a name with one in backticks.")
        return terms

    def product(self) -> list[Term]:
        terms = self.crossing()
        while self.take("*"):
            others = self.crossing()
            terms = _distinct(terms + others + _crossed(terms, others))
        return terms

    def crossing(self) -> list[Term]:
        terms = self.part()
        while self.take(":"):
            terms = _crossed(terms, self.part())
        return terms

    def part(self) -> list[Term]:
        if self.take("("):
            terms = self.sum()
            self.close()
            return terms
        if self.tokens[-1] == "0":
            self.refuse("The effects are ratios, which need the intercept. Leave it in.")
        return [()] if self.take("1") else [(self.variable(),)]

    def variable(self) -> Variable:
        token = self.tokens[-1]
        if len(token) > 2 and token[0] in "`'\"":
            return Variable(token[1:-1], self.tokens.pop()[1:-1])
        if not re.fullmatch(_WORD, token) or _NUMBER.fullmatch(token):
            self.refuse("A column's name belongs here, as in ~ sex + age.")
        if self.tokens[-2] != "(":
            return Variable(token, self.tokens.pop())
        if (function := SYNONYMS.get(token, token.removeprefix("np."))) not in (*FUNCTIONS, "Q"):
            self.refuse(f"Its only functions are {', '.join(FUNCTIONS)}. Make anything else a column of the survey.")
        del self.tokens[-2:]
        inner = self.value()
        level = self.level() if function == "relevel" else None
        self.close()
        if function == "Q":  # patsy's way to quote a name
            return inner
        text = inner.text if function in ("numeric", "factor", "relevel") else f"{function}({inner.text})"
        return Variable(text, inner.column, (*inner.steps, (function, level)))

    def level(self) -> str:
        if not self.take(",") or (self.take("ref") and not self.take("=")) or self.tokens[-1] in ("", ")"):
            self.refuse("relevel takes the level to compare with, as in relevel(region, 'North').")
        return token[1:-1] if (token := self.tokens.pop())[0] in "`'\"" else token

    def value(self) -> Variable:
        if self.take("("):
            inner = self.value()
            self.close()
            inner = inner._replace(text=f"({inner.text})")
        else:
            inner = self.variable()
        if not (operator := self.take(*OPERATORS, *COMPARISONS)):
            return inner
        sign = self.take("-") or ""
        if not _NUMBER.fullmatch(self.tokens[-1]):
            self.refuse("Arithmetic takes a column and a number, as in I(age^2). Make anything else a column.")
        number = sign + self.tokens.pop()
        text = f"{inner.text}^{number}" if operator in ("^", "**") else f"{inner.text} {operator} {number}"
        return Variable(text, inner.column, (*inner.steps, (operator, float(number))))


def read_formula(formula: Any) -> list[Term]:
    """Its terms, without the intercept: in the order written, but with interactions after their parts."""
    if not isinstance(formula, str):
        raise InputError(f"{option('formula')} must be text, such as '~ sex + age', not a {type(formula).__name__}.")
    if formula.count("(") > MOST_BRACKETS:
        raise InputError(f"{option('formula')} has over {MOST_BRACKETS} brackets. Write a simpler one.")
    if not (terms := _Reader(formula).whole()):
        raise InputError(f"{option('formula')} names no column. Name some, as in '~ sex + age', or leave it out.")
    return sorted(terms, key=len)
