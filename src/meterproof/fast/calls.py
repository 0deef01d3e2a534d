"""What stands between a public function and the engine: options, `out`, errors and warnings."""

import functools
import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from meterproof.errors import InputError, MeterproofWarning
from meterproof.exact.decimals import quoted
from meterproof.fast import engine, products
from meterproof.fast.builds import kernels
from meterproof.fast.operands import Doubles, operands
from meterproof.fast.plan import Plan, Ruling, most_decimals, plan_for
from meterproof.fast.products import Way
from meterproof.model.calculation import Calculation
from meterproof.model.inputs import DENSITIES
from meterproof.model.results import Results
from meterproof.model.rules import PRESETS, Rules, with_ties
from meterproof.oracle.catalogue import CATALOGUE
from meterproof.oracle.liquids import PRODUCTS

Function = TypeVar("Function", bound=Callable[..., Any])


class Options(TypedDict, total=False):
    rules: Rules | str | Path
    ties: Literal["even", "away"] | None
    decimals: int | None
    out: Doubles | Mapping[str, Doubles] | None
    threads: int | None
    invalid: Literal["raise", "nan"]


def call(name: str, arguments: dict[str, Any]) -> Any:
    """Serve a public function, from its `locals()`."""
    calculation, options = CATALOGUE[name], arguments.pop("options")
    codes, ways = _ways(calculation, arguments, options)
    usable = [way for way in ways if isinstance(way, Way)]
    plan, inputs = usable[0].plan, [operand for way in usable for operand in way.inputs]
    try:
        shape = np.broadcast_shapes(codes.shape, *(operand.values.shape for operand in inputs))
    except ValueError:
        named = {i.name: x.values for way in usable for i, x in zip(way.plan.inputs, way.inputs, strict=True)}
        shapes = ", ".join(f"{name} {x.shape}" for name, x in (named | {"product": codes}).items() if x.ndim)
        raise InputError(f"the shapes do not broadcast: {shapes}") from None
    targets, shape = _targets(plan, options.get("out"), shape)

    def ruling(row: int) -> Ruling:
        index = engine.unravelled(row, shape)
        way = ways[np.broadcast_to(codes, shape)[index]]
        return engine.ruling_at(way.plan, way.inputs, index) if isinstance(way, Way) else Ruling((), way)

    # A row in doubt is read again after its result is written, so an output must not lie on an input.
    direct = {k: v for k, v in targets.items() if not any(np.may_share_memory(v, x.values) for x in inputs)}
    results = {o.name: direct[o.name] if o.name in direct else np.empty(shape) for o in plan.outputs}
    if len(ways) > 1:
        findings = products.run(ways, codes, list(results.values()), options.get("threads"))
    else:
        findings = engine.run(plan, inputs, list(results.values()), usable[0].unit, options.get("threads"))
    if findings.refused.count and options.get("invalid", "raise") == "raise":
        raise _refusal(ruling(findings.refused.first), shape, findings.refused)
    if findings.cautioned.count:
        place = _whereabouts(findings.cautioned, shape, "with a warning")
        warnings.warn(ruling(findings.cautioned.first).warning + place, MeterproofWarning, stacklevel=3)
    elif _density_is_text(usable[0]) and all(shape) and (message := ruling(0).warning):
        warnings.warn(message, MeterproofWarning, stacklevel=3)
    for key in targets.keys() - direct.keys():
        targets[key][...] = results[key]
    values = {key: targets.get(key, array if shape else float(array)) for key, array in results.items()}
    return Results(values) if len(calculation.outputs) > 1 else values[plan.outputs[0].name]


def _ways(
    calculation: Calculation, given: Mapping[str, object], options: Mapping[str, Any]
) -> tuple[NDArray[np.uint8], list[Way | InputError]]:
    """One for each product, and each row's place among them. A bad product fails only its rows."""

    def way(arguments: Mapping[str, object]) -> Way:
        plan, values = _plan(calculation, arguments, options)
        return Way(plan, *operands(plan, values))

    product = given.get("product")
    if isinstance(product, str) or not isinstance(product, Iterable):
        return np.zeros((), np.uint8), [way(given)]
    codes, words = products.coded(product)
    ways: list[Way | InputError] = []
    for word in words or ["crude"]:  # with no rows, any will do
        try:
            takes_alpha = word and PRODUCTS[calculation.input("product").word(word)].alphas
            ways.append(way({**given, "product": word, **({} if takes_alpha else {"liquid_alpha": None})}))
        except InputError as error:
            ways.append(error)
    if not any(isinstance(found, Way) for found in ways):
        raise next(error for error in ways if isinstance(error, InputError))
    return codes, ways


def _plan(
    calculation: Calculation, given: Mapping[str, object], options: Mapping[str, Any]
) -> tuple[Plan, list[object]]:
    for unknown in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"{calculation.name} has no input or option named {unknown!r}")
    threads = options.get("threads")
    if threads is not None and (
        isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1
    ):
        raise InputError(f"threads = {quoted(threads)} is not a whole number from 1 up")
    if options.get("invalid", "raise") not in ("raise", "nan"):
        raise InputError(f"invalid = {quoted(options['invalid'])} is not one of: raise, nan")
    rules = with_ties(options.get("rules", "iso"), options.get("ties"))
    return plan_for(
        calculation, given, rules, calculation.overrides(options.get("decimals"), most_decimals(calculation))
    )


def _targets(plan: Plan, out: Any, shape: tuple[int, ...]) -> tuple[dict[str, Doubles], tuple[int, ...]]:
    """The caller's arrays by output, and their shape, to which the inputs must broadcast."""
    names = [output.name for output in plan.outputs]
    if out is None:
        return {}, shape
    if not isinstance(out, Mapping) and len(plan.calculation.outputs) == 1:
        out = {names[0]: out}
    if not isinstance(out, Mapping) or not out.keys() <= set(names):
        raise InputError(f"out must map some of {', '.join(names)} to arrays")
    arrays = list(out.values())
    for at, array in enumerate(arrays):
        if not isinstance(array, np.ndarray) or array.dtype != np.float64 or not array.flags.writeable:
            raise InputError("out must be a writeable float64 array: nothing narrower holds the digits")
        stretches = len(shape) <= array.ndim and all(
            a in (1, b) for a, b in zip(shape[::-1], array.shape[::-1], strict=False)
        )
        if not stretches or array.shape != arrays[0].shape:
            raise InputError(f"out has the shape {array.shape}, but the result has {shape}")
        if any(np.shares_memory(array, other) for other in arrays[:at]):
            raise InputError("two arrays in out overlap")
    return dict(out), arrays[0].shape if arrays else shape


def _refusal(ruling: Ruling, shape: tuple[int, ...], refused: engine.Tally) -> InputError:
    """The oracle words the cause, so that both engines say the same."""
    cause = ruling.error or InputError("an input is too near a limit for a double")
    error = type(cause)(f"{cause}{_whereabouts(refused, shape, 'invalid')}")
    if shape:
        error.count, error.index = refused.count, engine.unravelled(refused.first, shape)
    return error


def _density_is_text(way: Way) -> bool:
    """No kernel sees that a density was given as a gravity, so the oracle must be asked about a row."""
    return any(
        item.name in DENSITIES and x.original for item, x in zip(way.plan.inputs, way.inputs, strict=True)
    )


def _whereabouts(tally: engine.Tally, shape: tuple[int, ...], what: str) -> str:
    index = engine.unravelled(tally.first, shape)
    place = index[0] if len(index) == 1 else index
    return f"; {tally.count} of {np.prod(shape)} elements {what}, the first at index {place}" if shape else ""


def compiled(function: Function) -> Function:
    """Give a public function its compiled shortcut for plain numbers."""
    calculation, signature = CATALOGUE[function.__name__.replace("_", "-")], inspect.signature(function)

    def find_form(args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        try:
            given = signature.bind(*args, **kwargs).arguments
        except TypeError:
            return None
        options = given.pop("options", {})
        if options.get("out") is not None or not isinstance(options.get("rules", Rules()), Rules | str):
            return None
        if isinstance(options.get("rules"), str) and options["rules"] not in PRESETS:
            return None  # a file may change between calls
        plan, values = _plan(calculation, given, options)
        names = [item.name for item in plan.inputs]
        in_order = {**dict(zip(signature.parameters, args, strict=False)), **kwargs}
        varying = [
            name for name, value in in_order.items() if name not in options and isinstance(value, float | int)
        ]
        texts = [item for item, value in zip(plan.inputs, values, strict=True) if isinstance(value, str)]
        if any(item.names_volume or item.name in DENSITIES for item in texts):
            return None  # its unit bears on the other volumes, or may call for a warning
        fixed = [float(operand.values) for operand in operands(plan, values)[0]]
        outputs = [output.name for output in plan.outputs]

        def package(results: list[float]) -> Results[float]:
            return Results(dict(zip(outputs, results, strict=True)))

        places = [names.index(name) for name in varying]
        return kernels.Form(plan.kernel, places, fixed, package if len(calculation.outputs) > 1 else None)

    shortcut = kernels.Shortcut(function, find_form, frozenset(("rules", "decimals", "threads")))
    return cast(Function, functools.update_wrapper(shortcut, function))
