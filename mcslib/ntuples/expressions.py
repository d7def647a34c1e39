"""The small expression language of layouts.

An expression is parsed, checked against a list of allowed forms, and then walked. Python never runs it.
"""

import ast
import operator
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import awkward as ak
import numpy as np

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: np.true_divide,
    ast.Mod: np.mod,
    ast.Pow: np.float_power,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Not: np.logical_not,
    ast.USub: np.negative,
}
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "abs": (1, np.abs),
    "sqrt": (1, np.sqrt),
    "isfinite": (1, np.isfinite),
    "where": (3, ak.where),
}
_MAX_LENGTH = 500

Reader = Callable[[str], Any]
Compiled = Callable[[Reader], Any]


def _element(values: Any, index: int) -> Any:
    """Element `index` of the innermost lists; NaN where one is too short."""
    if values.ndim < 2:
        raise ValueError("it takes an element of a branch that holds single numbers")
    if index < 0:
        values, index = values[..., ::-1], -index - 1
    return ak.fill_none(ak.firsts(values[..., index : index + 1], axis=-1), np.nan)


def _dotted(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    if isinstance(node, ast.Name):
        return node.id
    raise ValueError(f"{ast.unparse(node)!r} is not a branch name")


def _compile(node: ast.expr, names: set[str]) -> Compiled:
    def apply(function: Callable[..., Any], *operands: ast.expr) -> Compiled:
        parts = [_compile(operand, names) for operand in operands]
        return lambda read: function(*(part(read) for part in parts))

    def branch(name: str) -> Compiled:
        names.add(name)
        return lambda read: read(name)

    match node:
        case ast.Constant(value=int() | float() as number):
            return lambda read: number
        case ast.Name() | ast.Attribute():
            return branch(_dotted(node))
        case ast.Call(func=ast.Name(id="branch"), args=[ast.Constant(value=str() as name)], keywords=[]):
            return branch(name)
        case ast.Call(func=ast.Name(id=name), args=args, keywords=[]) if len(args) == _FUNCTIONS.get(name, [-1])[0]:
            return apply(_FUNCTIONS[name][1], *args)
        case ast.Subscript(value=value, slice=index) if ast.unparse(index).removeprefix("-").isdigit():
            return apply(lambda values: _element(values, int(ast.unparse(index))), value)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return apply(_OPERATORS[type(op)], left, right)
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return apply(_OPERATORS[type(op)], operand)
        case ast.BoolOp(op=op, values=values):
            return apply(lambda *parts: reduce(_OPERATORS[type(op)], parts), *values)
        case ast.Compare(left=left, ops=ops, comparators=rest) if all(type(op) in _OPERATORS for op in ops):

            def chain(*parts: Any) -> Any:
                return reduce(np.logical_and, (_OPERATORS[type(op)](*parts[k : k + 2]) for k, op in enumerate(ops)))

            return apply(chain, left, *rest)
    raise ValueError(
        f"{ast.unparse(node)!r} is not allowed; use branch names, numbers, + - * / % **, comparisons, "
        f"and, or, not, [index], branch('name') and {', '.join(_FUNCTIONS)}"
    )


@cache
def parse(text: str) -> tuple[Compiled, frozenset[str]]:
    """A function that evaluates the expression, and the branches that it reads. Raises `ValueError`."""
    if len(text) > _MAX_LENGTH:
        raise ValueError(f"the expression is longer than {_MAX_LENGTH} characters")
    names: set[str] = set()
    try:
        return _compile(ast.parse(text.strip(), mode="eval").body, names), frozenset(names)
    except (SyntaxError, RecursionError):
        raise ValueError("not a valid expression; write an odd branch name as branch('name')") from None


def evaluate(text: str, read: Reader) -> Any:
    """The value of an expression, with `read` giving each branch's array."""
    with np.errstate(all="ignore"):
        return parse(text)[0](read)
