"""What each id of an SBML model stands for, at any time and at the start.

The amount `n` of a species changes at the rate `c * sum(s_r * v_r)`, with its conversion factor `c`, and the
stoichiometry `s_r` and kinetic law `v_r` of each reaction. A concentration `x = n/V` has the rate `(n' - x*V')/V`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import libsbml
import sympy as sp
from sympy.core.function import AppliedUndef

from derive.errors import InputError
from derive.formats.draft import TIME
from derive.formats.formulas.arithmetic import Work, checked, reciprocal, rounded
from derive.formats.places import at
from derive.formats.sbml.elements import Elements, Participation, finite, stated_value
from derive.formats.sbml.mathml import MathReader


class _NoValueError(Exception):
    """The file gives no value for something that an initial value needs."""


class _Memo:
    """Computes each named formula once, and sees when one needs itself."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._known: dict[str, sp.Expr] = {}
        self._open: set[str] = set()

    def get(self, name: str, compute: Callable[[], sp.Expr]) -> sp.Expr:
        if name not in self._known:
            if name in self._open:
                raise InputError(f"{self._what.format(name)} is defined through itself")
            self._open.add(name)
            try:
                self._known[name] = compute()
            finally:
                self._open.discard(name)
        return self._known[name]


class Dynamics:
    """Each id as a formula in the states, the parameters and the time."""

    time = TIME

    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self.work = Work()
        self._math = MathReader(elements.functions, self, self.work)
        self._values = _Memo("{}")
        self._rates = _Memo("the rate of {}")
        self._fluxes = _Memo("the reaction {}")
        self.replaced: list[str] = []
        self.without_law: dict[str, None] = {}
        self.taken_as_one: dict[str, None] = {}

    def is_state(self, name: str) -> bool:
        if name not in self._elements.quantities or name in self._elements.assignments:
            return False
        if name in self._elements.rate_rules or self._elements.reacts(name):
            return True
        # An amount that stays the same is diluted when its compartment grows.
        return self._elements.is_concentration(name) and self._varies(self._size(name, 0))

    def value(self, name: str, depth: int) -> sp.Expr:
        if name in self._elements.reactions:
            return self._flux(name, depth)
        if name not in self._elements.quantities:
            raise InputError(f"the name {name} is not defined")
        return self._values.get(name, lambda: self._value(name, depth))

    def _value(self, name: str, depth: int) -> sp.Expr:
        elements = self._elements
        if name in elements.assignments:
            return self._formula(elements.assignments[name], {}, depth)
        if name in elements.rate_rules or elements.species(name) is not None:
            return symbol(name)
        if name in elements.initial_assignments:
            # A constant that is computed from other constants follows them when they are changed.
            assignment = elements.initial_assignments[name]
            if self._is_of_constants(assignment.getMath()):
                formula = self._formula(assignment, {}, depth)
                if formula.free_symbols and not formula.has(AppliedUndef, TIME):
                    self.replaced.append(name)
                    return formula
        elif isinstance(elements.quantities[name], libsbml.SpeciesReference):
            return self._stated_stoichiometry(elements.quantities[name])
        return symbol(name)

    def _is_of_constants(self, node: libsbml.ASTNode) -> bool:
        """Whether the formula names only parameters and compartments that no rule changes."""
        waiting = [node]
        while waiting:
            node = waiting.pop()
            if node.getType() in (libsbml.AST_NAME_TIME, libsbml.AST_FUNCTION_RATE_OF):
                return False
            if node.getType() == libsbml.AST_NAME and not self._is_plain_constant(node.getName()):
                return False
            waiting += map(node.getChild, range(node.getNumChildren()))
        return True

    def _is_plain_constant(self, name: str) -> bool:
        elements = self._elements
        is_ruled = name in elements.assignments or name in elements.rate_rules
        return not is_ruled and isinstance(elements.quantities.get(name), libsbml.Parameter | libsbml.Compartment)

    def rate(self, name: str, depth: int) -> sp.Expr:
        """Of a state."""
        return self._rates.get(name, lambda: self._rate(name, depth))

    def _rate(self, name: str, depth: int) -> sp.Expr:
        elements = self._elements
        if name in elements.rate_rules:
            rule = elements.rate_rules[name]
            return self._formula(rule, {}, depth) if rule.isSetMath() else sp.S.Zero
        terms = self._amount_terms(name, depth) if elements.reacts(name) else []
        if not elements.is_concentration(name):
            return checked(sp.Add(*terms))
        size = self._size(name, depth)
        terms.append(-symbol(name) * self._change(size, depth))
        return checked(sp.Add(*(_divided(term, size) for term in terms)))

    def _amount_terms(self, name: str, depth: int) -> list[sp.Expr]:
        species = self._elements.quantities[name]
        converter = species.getConversionFactor() or self._elements.model.getConversionFactor()
        factor = self.value(converter, depth) if converter else sp.S.One
        counts: dict[str, sp.Expr] = {}
        for part in self._elements.participations[name]:
            reaction = part.reaction.getId()
            counts[reaction] = counts.get(reaction, sp.S.Zero) + part.side * self._stoichiometry(part, depth)
        return [sp.Mul(factor, count, self._flux(reaction, depth)) for reaction, count in counts.items() if count != 0]

    def _stoichiometry(self, part: Participation, depth: int) -> sp.Expr:
        reference = part.reference
        if reference.isSetStoichiometryMath() and reference.getStoichiometryMath().isSetMath():
            return self._formula(reference.getStoichiometryMath(), {}, depth)
        if reference.isSetId() and reference.getLevel() > 2:
            return self.value(reference.getId(), depth)
        return self._stated_stoichiometry(reference)

    def _stated_stoichiometry(self, reference: libsbml.SpeciesReference) -> sp.Expr:
        stated = stated_value(reference)
        if stated is None:
            self.taken_as_one[f"the stoichiometry of {reference.getSpecies()}"] = None
            return sp.S.One
        return stated

    def _flux(self, name: str, depth: int) -> sp.Expr:
        law = self._elements.reactions[name].getKineticLaw()
        if law is None or not law.isSetMath():
            self.without_law[name] = None
            return sp.S.Zero
        hiding = {key: symbol(local.name) for key, local in self._elements.locals[name].items()}
        return self._fluxes.get(name, lambda: self._formula(law, hiding, depth))

    def rate_of(self, node: libsbml.ASTNode, local: Mapping[str, sp.Basic], depth: int) -> sp.Expr:
        return self._change(self._math.formula(node, local, depth), depth)

    def _change(self, formula: sp.Expr, depth: int) -> sp.Expr:
        """Its derivative along solutions, by the chain rule."""
        self.work.step(depth)
        states = [variable for variable in formula.free_symbols if self._is_state_symbol(variable)]
        terms = [formula.diff(state) * self.rate(state.name, depth + 2) for state in sorted(states, key=str)]
        return checked(sp.Add(formula.diff(TIME), *terms))

    def _is_state_symbol(self, variable: sp.Symbol) -> bool:
        return variable != TIME and self.is_state(variable.name)

    def _varies(self, size: sp.Expr) -> bool:
        elements = self._elements
        names = [variable.name for variable in size.free_symbols]
        return size.has(TIME) or any(name in elements.rate_rules or elements.reacts(name) for name in names)

    def _size(self, name: str, depth: int) -> sp.Expr:
        return self.value(self._elements.compartment_of(self._elements.quantities[name]), depth)

    def _formula(self, element: libsbml.SBase, local: Mapping[str, sp.Basic], depth: int) -> sp.Expr:
        with at(self._elements.place(element)):
            return self._math.formula(element.getMath(), local, depth)


def symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, real=True)


def _divided(term: sp.Expr, size: sp.Expr) -> sp.Expr:
    """A kinetic law mostly holds the size as a factor of each of its terms, and then it cancels."""
    inverse = reciprocal(size)
    if term.is_Add:
        return sp.Add(*(part * inverse for part in term.args))
    return term * inverse


class Start:
    """Each id as a number, at the time zero."""

    time = sp.S.Zero

    def __init__(self, elements: Elements, dynamics: Dynamics) -> None:
        self._elements = elements
        self._dynamics = dynamics
        self._math = MathReader(elements.functions, self, dynamics.work)
        self._values = _Memo("the initial value of {}")
        self._locals = {local.name: local.element for found in elements.locals.values() for local in found.values()}

    def known(self, name: str) -> sp.Rational | None:
        """None where the file gives no value."""
        self._dynamics.work.start_formula()
        try:
            return self.value(name, 0)
        except _NoValueError:
            return None

    def value(self, name: str, depth: int) -> sp.Expr:
        return self._values.get(name, lambda: self._value(name, depth))

    def _value(self, name: str, depth: int) -> sp.Rational:
        elements = self._elements
        if name in elements.reactions:
            return self._at_start(self._dynamics.value(name, depth), depth)
        formula = elements.assignments.get(name, elements.initial_assignments.get(name))
        if formula is not None:
            with at(elements.place(formula)):
                return rounded(self._math.formula(formula.getMath(), {}, depth))
        element = elements.quantities[name] if name in elements.quantities else self._locals.get(name)
        if element is None:
            raise InputError(f"the name {name} is not defined")
        with at(elements.place(element)):
            return self._of_species(element, depth) if isinstance(element, libsbml.Species) else self._stated(element)

    def _stated(self, element: libsbml.SBase) -> sp.Rational:
        stated = stated_value(element)
        if stated is not None:
            return stated
        if isinstance(element, libsbml.Parameter):
            raise _NoValueError
        self._dynamics.taken_as_one[element.getId()] = None
        return sp.S.One

    def _of_species(self, species: libsbml.Species, depth: int) -> sp.Rational:
        is_concentration = self._elements.is_concentration(species.getId())
        compartment = self._elements.compartment_of(species)
        if species.isSetInitialAmount():
            amount = finite(species.getInitialAmount(), species)
            return rounded(amount * reciprocal(self.value(compartment, depth + 1))) if is_concentration else amount
        if species.isSetInitialConcentration():
            concentration = finite(species.getInitialConcentration(), species)
            return concentration if is_concentration else rounded(concentration * self.value(compartment, depth + 1))
        raise _NoValueError

    def rate_of(self, node: libsbml.ASTNode, local: Mapping[str, sp.Basic], depth: int) -> sp.Expr:
        if local:
            raise InputError("rateOf within a function is not supported in an initial value")
        return self._at_start(self._dynamics.rate_of(node, {}, depth), depth)

    def _at_start(self, formula: sp.Expr, depth: int) -> sp.Rational:
        names = formula.free_symbols - {TIME}
        values = {variable: sp.Float(self.value(variable.name, depth + 1), 30) for variable in names}
        return rounded(formula.xreplace({**values, TIME: self.time}))
