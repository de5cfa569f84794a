"""The velocity −DβV′(x) in compiled code: the formula becomes a list of instructions."""

import math
from contextlib import suppress

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import Model
from fptsweep.model.potential.derivative import derivative
from fptsweep.model.potential.formula import Formula
from fptsweep.numerics.jit import helper

_OPERATIONS = (
    *("+", "-", "*", "/", "**", "negate", "abs", "sign", "sqrt", "exp", "log", "log2", "log10"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "erf"),
)
(
    (ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, NEGATE, ABS, SIGN, SQRT, EXP, LOG, LOG2, LOG10),
    (SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH, ASINH, ERF),
) = range(13), range(13, len(_OPERATIONS))
# The first registers: x, the end of the potential's scan, the velocity's limit far away, and a
# length that is small for the model.
_X, _EDGE, _FAR, SMALL = range(4)

# A force is its instructions, their registers, the straight pieces of V that bridge removable
# singularities, and the places of its sharp peaks and dips (its marks).
Force = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
FORCE_TYPE = "Tuple((i8[:, ::1], f8[::1], f8[:, ::1], f8[::1]))"


def force_of(model: Model) -> Force:
    bridges = [
        (left, right, -model.diffusivity * slope)
        for patch in model.landscape.energy.patches
        for left, right, slope in zip(patch.x, patch.x[1:], patch.slope(patch.x), strict=False)
    ]
    return *_program(model), np.reshape(np.array(sorted(bridges)), (-1, 3)), _marks(model)


def private(force: Force) -> Force:
    """The same force with registers of its own, which another thread cannot overwrite."""
    return force[0], force[1].copy(), force[2], force[3]


def _marks(model: Model) -> np.ndarray:
    """The places of the force's sharp peaks and dips. A step of the flow stops at each."""
    landscape = model.landscape
    grid = landscape.grid
    with suppress(InputError):  # if V is too fine to resolve, the coarser scan is used
        end = model.length or min(100 * max(model.x0, 1), grid[-1])
        grid = np.union1d(grid, landscape.resolved(grid[0], end).grid)
    x = (grid[1:] + grid[:-1]) / 2
    slopes = landscape.energy.slope(x)
    with np.errstate(all="ignore"):
        before, after = np.diff(slopes)[:-1], np.diff(slopes)[1:]
        sharp = np.abs(after - before) > 1e-7 * np.abs(slopes[1:-1])
        return np.concatenate([[-math.inf], x[1:-1][sharp & (before * after < 0)], [math.inf]])


def _program(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Rows of (operation, operand, operand, result), and the registers that they index."""
    landscape, gain = model.landscape, -model.diffusivity * model.beta
    edge = math.inf if model.length else landscape.grid[-1]
    small = (model.length or model.x0 or 1.0) / 20
    registers = [0.0, edge, -model.diffusivity * landscape.far_slope, small]
    code: list[tuple[int, ...]] = []
    places = {Formula("x"): _X}

    def place(node: Formula) -> int:
        if node not in places:
            operands = [place(part) for part in node.parts] if node.varies else []
            places[node] = len(registers)
            registers.append(0.0 if operands else float(node(np.zeros(1))[0]))
            if operands:
                code.append((_OPERATIONS.index(node.kind), operands[0], operands[-1], places[node]))
        return places[node]

    slope, factor = (
        place(derivative(landscape.energy.formula)),
        place(Formula("number", value=gain)),
    )
    code.append((MULTIPLY, slope, factor, len(registers)))
    return np.array(code, dtype=np.int64), np.array([*registers, 0.0])


@helper
def _apply(operation: int, a: float, b: float) -> float:
    """A factor 0 outweighs an overflow, as in the derivative of 1/(1 + exp(x)) far out."""
    if operation == MULTIPLY:
        return a * b if a != 0 and b != 0 else 0.0
    if operation == ADD:
        return a + b
    if operation == SUBTRACT:
        return a - b
    if operation == DIVIDE:
        return a / b if a != 0 else 0.0
    if operation == POWER:
        return a if b == 1 else a * a if b == 2 else a * a * a if b == 3 else a**b
    if operation == NEGATE:
        return -a
    if operation == ABS:
        return abs(a)
    if operation == SIGN:
        return np.sign(a)
    if operation == SQRT:
        return np.sqrt(a)
    if operation == EXP:
        return np.exp(a)
    if operation == LOG:
        return np.log(a)
    if operation == LOG2:
        return np.log2(a)
    if operation == LOG10:
        return np.log10(a)
    if operation == SIN:
        return np.sin(a)
    if operation == COS:
        return np.cos(a)
    if operation == TAN:
        return np.tan(a)
    if operation == ASIN:
        return np.arcsin(a)
    if operation == ACOS:
        return np.arccos(a)
    if operation == ATAN:
        return np.arctan(a)
    if operation == SINH:
        return np.sinh(a)
    if operation == COSH:
        return np.cosh(a)
    if operation == TANH:
        return np.tanh(a)
    if operation == ASINH:
        return np.arcsinh(a)
    return math.erf(a)


@helper
def place_among(points: np.ndarray, x: float) -> int:
    """The index of the last sorted point that is at most x, or else 0."""
    low, high = 0, len(points)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if points[middle] <= x else (low, middle)
    return low


@helper
def velocity(x: float, force: Force) -> float:
    """−DβV′(x). Beyond the scanned range the formula may overflow, and its limit is used."""
    code, registers, bridges, _ = force
    if len(bridges):
        row = place_among(bridges[:, 0], x)
        if bridges[row, 0] <= x <= bridges[row, 1]:
            return bridges[row, 2]
    far, beyond = registers[_FAR], x > registers[_EDGE]
    if beyond and math.isfinite(far):
        return far
    registers[_X] = x
    for i in range(len(code)):
        registers[code[i, 3]] = _apply(code[i, 0], registers[code[i, 1]], registers[code[i, 2]])
    value = registers[len(registers) - 1]
    if beyond and not value * far > 0:
        return far
    return 0.0 if math.isnan(value) else value
