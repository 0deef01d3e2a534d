"""The constants as a set of rules reads them. This is all that the two engines share besides roundings."""

from meterproof import constants
from meterproof.constants import Group, Product
from meterproof.exact.limits import Limits
from meterproof.exact.real import Real
from meterproof.rules import Rules


def patterson_morris(e_sign: str) -> dict[str, Real]:
    printed = constants.PATTERSON_MORRIS
    return printed | {"E": Real.of(-printed["E"].rational)} if e_sign == "plus" else printed


def product(rules: Rules, name: str) -> Product:
    """A product's range and groups in the edition that the rules follow."""
    if rules.edition == "2004":
        return constants.PRODUCTS_2004[name]
    densities, groups = constants.PRODUCTS_1980[name]
    if "per-f-constants" in rules._faults:
        per_f = constants.PRODUCTS_2004[name].groups
        groups = tuple(g._replace(k0=f.k0, k1=f.k1, k2=f.k2) for g, f in zip(groups, per_f, strict=True))
    if name == "refined":
        groups = _misplaced_edges(rules, groups)
    return Product(densities, groups)


def liquid_alphas(rules: Rules) -> Limits:
    return constants.ALPHA_RANGE_2004 if rules.edition == "2004" else constants.ALPHA_RANGE_1980


def _misplaced_edges(rules: Rules, groups: tuple[Group, ...]) -> tuple[Group, ...]:
    """778 is where the printed table's temperature range changes, and gets taken for a group's edge."""
    gasolines, transition, jet_fuels, fuel_oils = groups
    edge = constants.PRINTED_TO_DENSITIES[0]
    if "jet-fuels-from-778" in rules._faults:
        return gasolines, transition, jet_fuels._replace(start=edge), fuel_oils
    if "jet-fuels-above-778" in rules._faults:
        return gasolines, transition, jet_fuels._replace(start=edge, owns_start=False), fuel_oils
    if "gasolines-to-778" in rules._faults:
        return gasolines, transition._replace(start=edge), jet_fuels, fuel_oils
    if "no-transition-group" in rules._faults:
        return gasolines, jet_fuels._replace(start=edge), fuel_oils
    only = [group for group in groups if f"only-{group.name.replace(' ', '-')}" in rules._faults]
    return tuple(only) or groups
