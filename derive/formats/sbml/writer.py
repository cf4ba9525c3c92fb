"""Writes a model as SBML Level 3 Version 2. Each state is a species in a compartment of size 1.

Its rate is the law of one reversible reaction that makes it, since more tools work with reactions than with rate rules.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import sympy as sp

from derive.errors import printable
from derive.formats.formulas.printer import Names, domain_directives
from derive.formats.sbml.remarks import DOMAIN_NAMESPACE
from derive.models.model import Model
from derive.support.mark import MARK
from derive.support.text import is_negated, ordered_parts, ordered_terms

_SBML = "http://www.sbml.org/sbml/level3/version2/core"
_MATHML = "http://www.w3.org/1998/Math/MathML"
_XHTML = "http://www.w3.org/1999/xhtml"
# Simulators give the first its own meaning, and the directives of the domain give it to the others.
_RESERVED = ("time", "all", "and", "or")
_LONGEST_ID = 200
_LARGEST_INTEGER = 2**31 - 1
_CONSTANTS = {sp.E: "exponentiale", sp.pi: "pi", sp.true: "true", sp.false: "false"}
_OPERATORS = {
    sp.Pow: "power",
    sp.log: "ln",
    sp.Le: "leq",
    sp.Ge: "geq",
    sp.Lt: "lt",
    sp.Gt: "gt",
    sp.Eq: "eq",
    sp.Ne: "neq",
    sp.atan: "arctan",
    sp.asinh: "arcsinh",
    sp.acosh: "arccosh",
    sp.atanh: "arctanh",
}


def sbml_text(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> str:
    """The XML is written directly, since libSBML would round the values to 15 digits."""
    supply = Names(_RESERVED, _LONGEST_ID, ignores_case=False)
    ids = supply.of([*model.states, *model.parameters])
    root = Element("sbml", xmlns=_SBML, level="3", version="2")
    body = SubElement(root, "model", id=supply.fresh(model.name), name=_words(model.title))
    _add_remarks(body, model, ids)
    compartment = supply.fresh("compartment")
    _add_species(body, model, ids, compartment)
    if values:
        parameters = SubElement(body, "listOfParameters")
        for parameter, value in values.items():
            SubElement(parameters, "parameter", _naming(model, parameter, ids), value=_decimal(value), constant="true")
    reactions = SubElement(body, "listOfReactions")
    for state in model.states:
        reaction = SubElement(reactions, "reaction", id=supply.fresh(f"{ids[state]}_rate"), reversible="true")
        _fill_reaction(reaction, model, state, ids, compartment)
    indent(root)
    mark = f"<!-- {MARK} from the model {model.name}. To keep your edits safe, delete this line. -->"
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', mark, tostring(root, encoding="unicode"), ""])


def _add_remarks(body: Element, model: Model, ids: Mapping[sp.Symbol, str]) -> None:
    paragraphs = [model.description, *(f"Note: {note}." for note in model.notes)]
    if len(model.example) < len(model.parameters):
        paragraphs.append("The model has no example for some values, so those are arbitrary.")
    if any(paragraphs):
        page = SubElement(SubElement(body, "notes"), "body", xmlns=_XHTML)
        for paragraph in filter(None, paragraphs):
            SubElement(page, "p").text = _words(paragraph)
    domain = SubElement(SubElement(body, "annotation"), "domain", xmlns=DOMAIN_NAMESPACE)
    domain.text = "".join(f"\n        {line}" for line in domain_directives(model, ids)) + "\n      "


def _add_species(body: Element, model: Model, ids: Mapping[sp.Symbol, str], compartment: str) -> None:
    compartments = SubElement(body, "listOfCompartments")
    SubElement(compartments, "compartment", id=compartment, spatialDimensions="3", size="1", constant="true")
    species = SubElement(body, "listOfSpecies")
    for state in model.states:
        SubElement(
            species,
            "species",
            _naming(model, state, ids),
            compartment=compartment,
            initialConcentration=_decimal(model.initial.get(state, sp.S.One)),
            hasOnlySubstanceUnits="false",
            boundaryCondition="false",
            constant="false",
        )


def _fill_reaction(
    reaction: Element, model: Model, state: sp.Symbol, ids: Mapping[sp.Symbol, str], compartment: str
) -> None:
    rate = model.equations[state]
    products = SubElement(reaction, "listOfProducts")
    SubElement(products, "speciesReference", species=ids[state], stoichiometry="1", constant="true")
    others = [other for other in model.states if other != state and rate.has(other)]
    if others:
        modifiers = SubElement(reaction, "listOfModifiers")
        for other in others:
            SubElement(modifiers, "modifierSpeciesReference", species=ids[other])
    law = _applied("times", [_leaf("ci", compartment), _mathml(rate, ids)])
    SubElement(SubElement(reaction, "kineticLaw"), "math", xmlns=_MATHML).append(law)


def _naming(model: Model, symbol: sp.Symbol, ids: Mapping[sp.Symbol, str]) -> dict[str, str]:
    return {"id": ids[symbol], "name": _words(model.meanings.get(symbol) or symbol.name)}


def _words(text: str) -> str:
    """Without the characters that XML forbids."""
    return re.sub("[\ufffe\uffff]", "", printable(text))


def _decimal(value: sp.Rational) -> str:
    return repr(float(value)).removesuffix(".0")


def _mathml(expr: sp.Basic, ids: Mapping[sp.Symbol, str]) -> Element:
    if expr in _CONSTANTS:
        return Element(_CONSTANTS[expr])
    if expr.is_Symbol:
        return _leaf("ci", ids[expr])
    if expr.is_Rational:
        return _number(expr)
    if isinstance(expr, sp.Piecewise):
        return _piecewise(expr, ids)
    operator, operands = _operation(expr)
    return _applied(operator, [_mathml(operand, ids) for operand in operands])


def _operation(expr: sp.Basic) -> tuple[str, list[sp.Basic]]:
    """With differences and quotients where a reader would write them."""
    if expr.is_Add:
        added = [term for term in ordered_terms(expr) if not is_negated(term)]
        taken = [-term for term in ordered_terms(expr) if is_negated(term)]
        if not taken:
            return "plus", added
        return "minus", [sp.Add(*added), sp.Add(*taken)] if added else [sp.Add(*taken)]
    if expr.is_Mul and is_negated(expr):
        return "minus", [-expr]
    if expr.is_Mul or expr.is_Pow:
        factors = expr.as_ordered_factors()
        below = [factor for factor in factors if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0]
        if below:
            above = [factor for factor in factors if factor not in below]
            return "divide", [sp.Mul(*above), sp.Mul(*(1 / factor for factor in below))]
        if expr.is_Mul:
            return "times", factors
    operands = ordered_parts(expr) if isinstance(expr, sp.And | sp.Or) else list(expr.args)
    return _OPERATORS.get(type(expr), type(expr).__name__.lower()), operands


def _number(value: sp.Rational) -> Element:
    if max(abs(value.p), value.q) > _LARGEST_INTEGER:
        return _leaf("cn", _decimal(value))
    if value.q == 1:
        return _leaf("cn", str(value), type="integer")
    if sp.Rational(_decimal(value)) == value:
        return _leaf("cn", _decimal(value))
    return _applied("divide", [_number(sp.Integer(value.p)), _number(sp.Integer(value.q))])


def _piecewise(switch: sp.Piecewise, ids: Mapping[sp.Symbol, str]) -> Element:
    element = Element("piecewise")
    for value, test in switch.args:
        if test is sp.true:
            SubElement(element, "otherwise").append(_mathml(value, ids))
        else:
            SubElement(element, "piece").extend([_mathml(value, ids), _mathml(test, ids)])
    return element


def _applied(operator: str, operands: list[Element]) -> Element:
    element = Element("apply")
    element.extend([Element(operator), *operands])
    return element


def _leaf(tag: str, text: str, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.text = text
    return element
