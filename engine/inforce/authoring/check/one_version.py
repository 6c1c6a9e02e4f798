"""Checks one version of the rules without data: names, units, citations, and gaps or overlaps between cases."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator

import attrs

from inforce.authoring.check.rule_tables import RowChecker
from inforce.authoring.check.symbols import shared_symbols
from inforce.calendar import spans_text
from inforce.diagnostics import Diagnostic, InforceError, suggestion
from inforce.plan.survey import Survey
from inforce.proofs.cases import prove_cases
from inforce.proofs.premises import Answers, Premises, wording
from inforce.proofs.solver import Z3_LOCK
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.model import CITATION
from inforce.rulebook.timeline.versions import Version
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import closure, formula_faults, reads
from inforce.rulebook.variables.variable import Variable


class Inspector:
    def __init__(self) -> None:
        # Most variables are the same in many versions, and are proved once.
        self._proofs: dict[Hashable, list[tuple[Answers, list[Diagnostic]]]] = {}
        self._unsure: dict[Hashable, list[Diagnostic]] = {}
        self._rows = RowChecker()

    def findings(self, analyses: Analyses, version: Version) -> Iterator[Diagnostic]:
        """The version's mistakes. If amendments conflict, only that is reported, since the wording is undecided."""
        if version.conflicts:
            yield from version.conflicts
            return
        analysis = analyses.of(version)
        yield from (_with_dates(fault, analyses) for fault in formula_faults(analysis))
        yield from _dangling_names(analysis)
        yield from shared_symbols(analysis)
        yield from self._rows.findings(analysis)
        survey = Survey(analyses, analysis)
        for name in analysis.definitions:
            try:
                variable = analysis.variable(name)
            except InforceError:
                continue
            yield from variable.warnings
            yield from _parameters_have_values(analysis, variable)
            yield from self._planned(survey, variable)
            if any(case.when is not None for case in variable.cases):
                yield from self._proved(analyses, analysis, variable)

    def _planned(self, survey: Survey, variable: Variable) -> Iterator[Diagnostic]:
        analysis, name = survey.analysis, variable.name
        if closure(analysis, [name]).faults:
            return
        key = _proof_inputs(analysis, name), tuple((own.check.require.place, own.require) for own in variable.guards)
        if key not in self._unsure:
            self._unsure[key] = list(survey.unsure_ids(variable))
        yield from self._unsure[key]
        yield from survey.look_backs(variable)

    def _proved(self, analyses: Analyses, analysis: Analysis, variable: Variable) -> list[Diagnostic]:
        if closure(analysis, [variable.name]).faults:
            return []
        earlier = self._proofs.setdefault(_proof_inputs(analysis, variable.name), [])
        for answers, findings in earlier:
            if Premises([analysis], [analyses]).agree(answers):
                return findings
        premises = Premises([analysis], [analyses])
        with Z3_LOCK:
            findings = list(prove_cases(variable, premises))
        earlier.append((premises.answers, findings))
        return findings


def _proof_inputs(analysis: Analysis, name: str) -> Hashable:
    """All that a proof about a variable can rest on."""
    reached = closure(analysis, [name])
    variables = [] if reached.faults else [analysis.variable(own) for own in reached.variables]
    declared = ((analysis.symbols[own.name], wording(own)) for own in variables)
    cases = ((case.provision.section, *case.identity) for own in variables for case in own.cases)
    return *declared, *cases, *(analysis.version.parameters[own].value for own in reached.parameters)


def _with_dates(fault: Diagnostic, analyses: Analyses) -> Diagnostic:
    """A name that other versions have was not misspelt: it is gone, or has yet to come."""
    name = re.fullmatch(r"'(\w+)' is not defined", fault.message)
    spans = [own.span for own in analyses.timeline.versions if name and name[1] in analyses.of(own).declarations]
    if not name or not spans:
        return fault
    hint = f"Its dates are {spans_text(spans)}. Amend or repeal this rule to match, or keep {name[1]}."
    return attrs.evolve(fault, hint=hint)


def _dangling_names(analysis: Analysis) -> Iterator[Diagnostic]:
    provisions = analysis.version.provisions
    for provision in provisions.values():
        faults = Faults()
        for check in provision.checks:
            faults.known(check.guards, analysis.declarations, "a variable in force")
        for source in provision.fields.get("sources", ()):
            faults.known(source, analysis.timeline.book.source_titles, "a source", "List it in the manifest's sources.")
        for cited in CITATION.finditer(provision.text or ""):
            if provision.text and cited[1] not in provisions:
                hint = suggestion(cited[1], provisions, "Cite a provision that is in force, or reword the text.")
                message = f"the text cites {cited[1]}, which is not in force"
                faults.append(Diagnostic("citation", message, provision.text.place_at(cited.start(1)), hint))
        yield from (attrs.evolve(fault, section=provision.section) for fault in faults)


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
