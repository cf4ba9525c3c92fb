"""The parts of an SBML model by their ids, and the role that each plays in the differential equations."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import libsbml
import sympy as sp

from derive.errors import InputError
from derive.formats.formulas.arithmetic import number
from derive.formats.places import at


@dataclass(frozen=True)
class Participation:
    """`side` is -1 for a reactant, and 1 for a product."""

    reaction: libsbml.Reaction
    reference: libsbml.SpeciesReference
    side: int


@dataclass(frozen=True)
class Local:
    """A parameter of one reaction. Its `name` in the model is its id, with the reaction's before it if need be."""

    name: str
    element: libsbml.Parameter


class Elements:
    def __init__(self, model: libsbml.Model, source: str) -> None:
        self.model = model
        self.source = source
        self.functions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self.quantities: dict[str, libsbml.SBase] = {}
        self.reactions: dict[str, libsbml.Reaction] = {}
        self.participations: dict[str, list[Participation]] = {}
        for quantity in (*model.getListOfSpecies(), *model.getListOfCompartments(), *model.getListOfParameters()):
            self._add(self.quantities, quantity.getId(), quantity)
        for reaction in model.getListOfReactions():
            self._add_reaction(reaction)
        self.assignments: dict[str, libsbml.Rule] = {}
        self.rate_rules: dict[str, libsbml.Rule] = {}
        self.initial_assignments: dict[str, libsbml.InitialAssignment] = {}
        for rule in model.getListOfRules():
            self._add_formula(self.rate_rules if rule.isRate() else self.assignments, rule.getVariable(), rule)
        for assignment in model.getListOfInitialAssignments():
            self._add_formula(self.initial_assignments, assignment.getSymbol(), assignment)
        self.locals = self._locals()

    def place(self, element: libsbml.SBase) -> str:
        return f"{self.source}, line {element.getLine()}"

    def species(self, name: str) -> libsbml.Species | None:
        quantity = self.quantities.get(name)
        return quantity if isinstance(quantity, libsbml.Species) else None

    def compartment_of(self, species: libsbml.Species) -> str:
        if not isinstance(self.quantities.get(species.getCompartment()), libsbml.Compartment):
            raise InputError(f"the compartment of {species.getId()} is not defined")
        return str(species.getCompartment())

    def is_concentration(self, name: str) -> bool:
        """Whether the id means an amount over the size of a compartment."""
        species = self.species(name)
        if species is None or species.getHasOnlySubstanceUnits():
            return False
        compartment = self.quantities[self.compartment_of(species)]
        return bool(compartment.getSpatialDimensionsAsDouble() != 0 or compartment.isSetSize())

    def reacts(self, name: str) -> bool:
        """Whether reactions change the amount."""
        species = self.species(name)
        if species is None or species.getBoundaryCondition() or species.getConstant():
            return False
        return name in self.participations

    def _add(self, table: dict[str, libsbml.SBase], name: str, element: libsbml.SBase) -> None:
        if name in self.quantities or name in self.reactions:
            with at(self.place(element)):
                raise InputError(f"the id {name} is used twice")
        table[name] = element

    def _add_reaction(self, reaction: libsbml.Reaction) -> None:
        self._add(self.reactions, reaction.getId(), reaction)
        for side, references in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
            for reference in references:
                if self.species(reference.getSpecies()) is None:
                    with at(self.place(reference)):
                        raise InputError(f"the species {reference.getSpecies()} is not defined")
                self.participations.setdefault(reference.getSpecies(), []).append(
                    Participation(reaction, reference, side)
                )
                if reference.isSetId() and self.model.getLevel() > 2:
                    self._add(self.quantities, reference.getId(), reference)

    def _add_formula(self, table: dict[str, libsbml.SBase], name: str, element: libsbml.SBase) -> None:
        """An assignment without mathematics has no effect, as Level 3 Version 2 has it."""
        if not element.isSetMath() and table is not self.rate_rules:
            return
        with at(self.place(element)):
            is_rule = table is not self.initial_assignments
            if name not in self.quantities:
                raise InputError(f"{name} is given a formula, but is not defined")
            if name in table or name in self.assignments or is_rule and name in self.rate_rules:
                raise InputError(f"{name} is given two formulas")
            if is_rule and self.reacts(name) and not element.isSetMath():
                return
            if is_rule and self.reacts(name):
                raise InputError(f"{name} is changed both by a rule and by reactions: make it a boundary species")
        table[name] = element

    def _locals(self) -> dict[str, dict[str, Local]]:
        """Reaction -> id -> local parameter."""
        laws = {
            name: reaction.getKineticLaw() for name, reaction in self.reactions.items() if reaction.isSetKineticLaw()
        }
        declared = {name: list(map(law.getParameter, range(law.getNumParameters()))) for name, law in laws.items()}
        uses = Counter(parameter.getId() for parameters in declared.values() for parameter in parameters)
        uses.update([*self.quantities, *self.reactions])
        taken = set(uses)
        found: dict[str, dict[str, Local]] = {reaction: {} for reaction in self.reactions}
        for reaction, parameters in declared.items():
            for parameter in parameters:
                name = parameter.getId()
                if uses[name] > 1:
                    name = f"{reaction}_{name}"
                    while name in taken:
                        name += "_"
                    taken.add(name)
                found[reaction][parameter.getId()] = Local(name, parameter)
        return found


def stated_value(element: libsbml.SBase) -> sp.Rational | None:
    """That of a parameter, a compartment or a stoichiometry, if the file gives one."""
    if isinstance(element, libsbml.Compartment):
        return finite(element.getSize(), element) if element.isSetSize() else None
    if isinstance(element, libsbml.SpeciesReference):
        if element.getLevel() > 2 and not element.isSetStoichiometry():
            return None
        return finite(element.getStoichiometry(), element) / element.getDenominator()
    return finite(element.getValue(), element) if element.isSetValue() and not math.isnan(element.getValue()) else None


def finite(value: float, element: libsbml.SBase) -> sp.Rational:
    if not math.isfinite(value):
        raise InputError(
            f"the value of {element.getId() or element.getElementName()} is {value}, which is not supported"
        )
    return number(value)
