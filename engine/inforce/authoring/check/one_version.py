"""Checks one version of the rules without data: names, units, citations, and gaps or overlaps between cases."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from functools import partial

import attrs

from inforce.authoring.check.grounds import Grounds
from inforce.authoring.check.look_backs import LookBacks
from inforce.authoring.check.rule_tables import RowChecker
from inforce.authoring.check.symbols import shared_symbols
from inforce.calendar import GRAINS, spans_text
from inforce.diagnostics import Diagnostic, suggestion
from inforce.formula.tree import Call
from inforce.plan.keys import is_found
from inforce.plan.survey import Survey
from inforce.proofs.cases import prove_cases
from inforce.proofs.premises import Answers, Premises
from inforce.proofs.solver import Z3_LOCK
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.model import CITATION, Provision
from inforce.rulebook.timeline.versions import Version
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import formula_faults, reads
from inforce.rulebook.variables.variable import Variable


class Inspector:
    def __init__(self) -> None:
        # Most variables are the same in many versions, and are proved once.
        self._proofs: dict[Hashable, list[tuple[Answers, list[Diagnostic]]]] = {}
        self._unsure: dict[Hashable, list[Diagnostic]] = {}
        self._rows, self._grounds = RowChecker(), Grounds()
        # For each provision that has passed: the provisions that it cites, and the variables that it guards.
        self._names: dict[Provision, tuple[set[str], set[str]]] = {}

    def findings(self, analyses: Analyses, version: Version) -> Iterator[Diagnostic]:
        """The version's mistakes. If amendments conflict, only that is reported, since the wording is undecided."""
        if version.conflicts:
            yield from version.conflicts
            return
        analysis = analyses.of(version)
        sound = {name for name in analysis.definitions if self._grounds.of(analysis, name).is_sound}
        faults = analysis.calls.faults() if len(sound) == len(analysis.definitions) else formula_faults(analysis)
        yield from (_with_dates(fault, analyses) for fault in faults)
        yield from self._dangling(analysis)
        yield from shared_symbols(analysis)
        yield from self._rows.findings(analysis)
        survey, look_backs = Survey(analyses, analysis), LookBacks(analyses, analysis)
        has_values = all(own.value for own in version.parameters.values())
        for name, variable in analysis.valid_variables.items():
            yield from variable.warnings
            if not has_values:
                yield from _parameters_have_values(analysis, variable)
            if name in sound:
                if variable.memo.once(_may_meet_found_ids, partial(_may_meet_found_ids, variable, analysis)):
                    yield from self._unsure_ids(survey, variable)
                if look_backs.may_reach_too_far(variable):
                    yield from survey.look_backs(variable)
                if any(case.when is not None for case in variable.cases):
                    yield from self._proved(analyses, analysis, variable)

    def _dangling(self, analysis: Analysis) -> Iterator[Diagnostic]:
        ids, variables = set(analysis.version.provisions), set(analysis.declarations)
        for provision in analysis.version.provisions.values():
            named = self._names.get(provision)
            if named and named[0] <= ids and named[1] <= variables:
                continue
            yield from (faults := _dangling_names(analysis, provision))
            if not faults:
                cited = set(CITATION.findall(provision.text or ""))
                self._names[provision] = cited, {check.guards for check in provision.checks}

    def _unsure_ids(self, survey: Survey, variable: Variable) -> list[Diagnostic]:
        guards = tuple((own.check.require.place, own.require) for own in variable.guards)
        key = self._grounds.of(survey.analysis, variable.name).number, guards
        if key not in self._unsure:
            self._unsure[key] = list(survey.unsure_ids(variable))
        return self._unsure[key]

    def _proved(self, analyses: Analyses, analysis: Analysis, variable: Variable) -> list[Diagnostic]:
        earlier = self._proofs.setdefault(self._grounds.of_conditions(analysis, variable), [])
        for answers, findings in earlier:
            if Premises([analysis], [analyses]).agree(answers):
                return findings
        premises = Premises([analysis], [analyses])
        with Z3_LOCK:
            findings = list(prove_cases(variable, premises))
        earlier.append((premises.answers, findings))
        return findings


def _may_meet_found_ids(variable: Variable, analysis: Analysis) -> bool:
    """False if its functions run only over times, and over dimensions whose ids are listed."""
    vocabulary = analysis.vocabulary
    listed = {name for name, own in vocabulary.dimensions.items() if not own.span and not is_found(name, vocabulary)}
    calls = (node for tree in variable.trees() for node in tree.walk() if isinstance(node, Call))
    return any(name not in listed and name not in GRAINS for call in calls for name in call.over)


def _with_dates(fault: Diagnostic, analyses: Analyses) -> Diagnostic:
    """A name that other versions have was not misspelt: it is gone, or has yet to come."""
    name = re.fullmatch(r"'(\w+)' is not defined", fault.message)
    spans = [own.span for own in analyses.timeline.versions if name and name[1] in analyses.of(own).declarations]
    if not name or not spans:
        return fault
    hint = f"Its dates are {spans_text(spans)}. Amend or repeal this rule to match, or keep {name[1]}."
    return attrs.evolve(fault, hint=hint)


def _dangling_names(analysis: Analysis, provision: Provision) -> list[Diagnostic]:
    provisions, faults = analysis.version.provisions, Faults()
    for check in provision.checks:
        faults.known(check.guards, analysis.declarations, "a variable in force")
    for source in provision.fields.get("sources", ()):
        faults.known(source, analysis.timeline.book.source_titles, "a source", "List it in the manifest's sources.")
    for cited in CITATION.finditer(provision.text or ""):
        if provision.text and cited[1] not in provisions:
            hint = suggestion(cited[1], provisions, "Cite a provision that is in force, or reword the text.")
            message = f"the text cites {cited[1]}, which is not in force"
            faults.append(Diagnostic("citation", message, provision.text.place_at(cited.start(1)), hint))
    return [attrs.evolve(fault, section=provision.section) for fault in faults]


def _parameters_have_values(analysis: Analysis, variable: Variable) -> Iterator[Diagnostic]:
    parameters = analysis.version.parameters
    for name, _ in reads(analysis, variable.name):
        if name in parameters and parameters[name].value is None:
            message = f"{variable.name} reads the parameter {name}, which has no value"
            hint, declared = "Set it for these days, or runs will need --set.", parameters[name].name.place
            place, section = variable.cases[0].definition.name.place, variable.cases[0].provision.section
            yield Diagnostic(
                "no-value", message, place, hint, section, related=(("declared", declared),), severity="warning"
            )
