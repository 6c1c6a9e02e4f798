"""Builds the vocabulary from the manifest and from the amendments that add to it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from inforce.calendar import GRAINS, within_period
from inforce.decimals import parse_number
from inforce.formula.units import Unit
from inforce.rulebook.load.column_values import shares_headings_soundly, with_absent, with_holds_for, with_labels
from inforce.rulebook.load.faults import Faults, split_keys
from inforce.rulebook.load.file_forms import time_columns_of, validity_of, zone_of
from inforce.rulebook.load.table_rows import check_change, with_rows
from inforce.rulebook.model import Amendment
from inforce.rulebook.source import Block, Scalar
from inforce.rulebook.vocabulary import Column, Event, Parameter, SpanColumns, Table, Vocabulary

RESERVED = (*GRAINS, "value", "version", "and", "or", "not", "in", "otherwise", "remainder")


def build_vocabulary(manifest: Block, amendments: Iterable[Amendment], units: Mapping[str, Unit]) -> Vocabulary:
    amendments = list(amendments)
    builder = _Builder(units, manifest.get("calendar", {}))
    files = [manifest, *(amendment.fields for amendment in amendments)]

    def declared(section: str) -> list[tuple[Scalar, Block]]:
        return [pair for file in files for pair in file.get(section, {}).items() if builder.claim(pair[0])]

    for name in manifest["calendar"].get("spans", ()):
        builder.claim(name)
    builder.add_dimensions(dict(declared("dimensions")))
    tables = dict(declared("tables"))
    for name, fields in tables.items():
        builder.add_table(name, fields)
        in_baseline = name in manifest.get("tables", ())
        builder.tables[name] = with_rows(builder.tables[name], name, fields, in_baseline, builder.faults)
    builder.link_tables(tables, [fields for file in files for fields in file.get("dimensions", {}).values()])
    for name, fields in declared("events"):
        builder.add_event(name, fields)
    for name, fields in declared("parameters"):
        builder.add_parameter(name, fields, valued=True)
    builder.add_amendments(amendments)
    if "party" in manifest:
        builder.faults.known(manifest["party"], builder.dimensions, "a dimension")
    builder.faults.raise_any()
    return Vocabulary(builder.dimensions, builder.tables, builder.parameters, builder.events, builder.declared)


def value_fault(parameter: Parameter, value: str) -> str | None:
    """What a parameter's value should have been, if it is not that."""
    if parameter.choices:
        return None if value in parameter.choices else f"one of {', '.join(parameter.choices)}"
    return None if parse_number(value) is not None else "a number such as -4.00, 4% or 1/3, with no unit or separators"


class _Builder:
    def __init__(self, units: Mapping[str, Unit], calendar: Block) -> None:
        self.units, self.calendar, self.faults = units, calendar, Faults()
        self.declared: dict[str, Scalar] = {}
        self.dimensions: dict[str, Column] = {}
        self.tables: dict[str, Table] = {}
        self.parameters: dict[str, Parameter] = {}
        self.events: dict[str, Event] = {}

    def claim(self, name: Scalar) -> bool:
        if name.lower() in RESERVED:
            self.faults.add("duplicate", f"'{name}' is a word of the language", name, "Choose another name.")
        elif name in self.declared:
            self.faults.twice(name, self.declared[name])
        return self.declared.setdefault(name, name) is name

    def add_dimensions(self, declared: Mapping[Scalar, Block]) -> None:
        for name, fields in sorted(declared.items(), key=lambda pair: "same_as" in pair[1]):
            roots = [other for other, theirs in declared.items() if "same_as" not in theirs]
            if "same_as" in fields and self.faults.known(fields["same_as"], roots, "a dimension with ids of its own"):
                model = self.dimensions[fields["same_as"]]
            elif "unit" in fields:
                self.faults.unit(fields["unit"], self.units)
                model = Column(name, "number", name, unit=fields["unit"], decimals=int(fields["decimals"]))
            else:
                choices = tuple(fields.get("choices", ()))
                model = Column(name, "text", name, family=name, choices=choices, listed_in=fields.get("listed_in"))
            model = with_labels(model, fields, self.faults)
            heading, description = str(fields.get("column", name)), fields.get("description", "")
            span = (
                SpanColumns(*(str(fields["span"][part]) for part in ("first", "last", "owner")))
                if "span" in fields
                else None
            )
            self.dimensions[name] = attrs.evolve(
                model, name=str(name), heading=heading, description=description, span=span
            )

    def add_table(self, name: Scalar, fields: Block) -> None:
        dimensions, grain = split_keys(fields["keys"], self.faults)
        keys = [self.dimensions[key] for key in dimensions if self.faults.known(key, self.dimensions, "a dimension")]
        described = fields.get("columns", {})
        headed = {
            key: own["column"] for key, own in described.items() if key in dimensions and own.keys() == {"column"}
        }
        keys = [
            attrs.evolve(key, heading=str(headed[key.name]), usual_heading=key.heading) if key.name in headed else key
            for key in keys
        ]
        columns = [
            with_holds_for(self.column(other, own, described, grain), own, grain, "valid" in fields, self.faults)
            for other, own in described.items()
            if other not in headed
        ]
        optional, description = fields.get("optional") == "true", fields.get("description", "")
        table = Table(str(name), tuple(keys), grain, tuple(columns), description, optional, fields.get("known_in"))
        table = attrs.evolve(table, sparse=fields.get("sparse") == "true")
        table = attrs.evolve(table, dates=fields.get("dates"), decimal=fields.get("decimal"))
        if "time" in fields:
            table = attrs.evolve(table, time=time_columns_of(name, fields["time"], grain, self.calendar, self.faults))
        if "valid" in fields:
            table = attrs.evolve(table, valid=validity_of(name, fields, grain, self.calendar, self.faults))
        if "series" in fields:
            timed = [key.name for key in keys if within_period(grain) and key.kind == "text"]
            self.faults.known(fields["series"], timed, "a key of ids in a table by interval, hour or date")
            table = attrs.evolve(table, series=str(fields["series"]))
        if not shares_headings_soundly(table, may_share="rows" not in fields):
            hint = "Rename one. Columns of a data file that share one may differ only in absent, holds_for and unit."
            self.faults.add("duplicate", f"two columns of {name} have the same heading", name, hint)
        self.tables[name] = table

    def column(self, name: Scalar, fields: Block, siblings: Block, grain: str | None) -> Column:
        if (sum(field in fields for field in ("unit", "dimension", "choices", "type")) or "labels" in fields) != 1:
            hint = "Give it exactly one of unit, dimension, choices and type."
            self.faults.add("schema", f"the kind of the column {name} is unclear", name, hint)
        column = Column(name, str(fields.get("type", "text")), name, choices=tuple(fields.get("choices", ())))
        if "dimension" in fields and self.faults.known(fields["dimension"], self.dimensions, "a dimension"):
            column = self.dimensions[fields["dimension"]]
        if "unit" in fields:
            self.faults.unit(fields["unit"], self.units)
            column = Column(name, "number", name, "", fields["unit"], int(fields["decimals"]))
        if "zone" in fields and column.kind not in ("date", "timestamp"):
            self.faults.add("schema", f"the column {name} holds no dates or times", fields["zone"], "Take 'zone' out.")
        if "not_before" in fields:
            alike = [other for other, theirs in siblings.items() if theirs.get("type") == column.kind]
            self.faults.known(fields["not_before"], alike, "a column of the same type")
        column = attrs.evolve(
            with_labels(column, fields, self.faults),
            name=str(name),
            heading=str(fields.get("column", name)),
            zone=zone_of(fields, self.calendar, self.faults),
            description=fields.get("description", ""),
            minimum=self.faults.number(fields.get("min")),
            not_before=fields.get("not_before"),
            optional=fields.get("optional") == "true",
            blank="blank" in fields,
        )
        return with_absent(column, fields.get("absent"), grain, self.faults)

    def link_tables(self, declared: Mapping[Scalar, Block], dimensions: list[Block]) -> None:
        timeless = {name: table for name, table in self.tables.items() if not table.grain}
        for fields in dimensions:
            if "listed_in" in fields:
                registers = [name for name, table in timeless.items() if len(table.keys) == 1]
                self.faults.known(fields["listed_in"], registers, "a table with one key")
            if "span" in fields and (register := timeless.get(fields["listed_in"])):
                needed = [own for own in register.columns if not own.may_be_blank]
                dates = [own.name for own in needed if own.kind == "date"]
                for part in ("first", "last"):
                    self.faults.known(fields["span"][part], dates, f"a column of dates in {register.name}")
                owners = [own.name for own in needed if own.family]
                self.faults.known(fields["span"]["owner"], owners, f"a column of ids in {register.name}")
        for name, fields in declared.items():
            if "known_in" in fields:
                keys = set(self.tables[name].dimensions)
                fitting = [
                    other for other, table in timeless.items() if set(table.dimensions) <= keys and not table.known_in
                ]
                self.faults.known(
                    fields["known_in"], fitting, "a table with some of these keys, no time and no known_in"
                )

    def add_event(self, name: Scalar, fields: Block) -> None:
        day, published, not_before = (self.faults.day(fields.get(key)) for key in ("date", "published", "not_before"))
        self.events[name] = Event(
            name, fields.get("description", ""), day, published, fields.get("assumed", ""), not_before
        )

    def add_parameter(self, name: Scalar, fields: Mapping[str, Any], valued: bool) -> None:
        if ("unit" in fields) == ("choices" in fields):
            self.faults.add("schema", f"the parameter {name} needs a unit or choices", name, "Give one of them.")
        elif "unit" in fields:
            self.faults.unit(fields["unit"], self.units)
        choices = tuple(fields.get("choices", ()))
        self.parameters[name] = Parameter(name, fields.get("description", ""), fields.get("unit", ""), choices)
        if valued and "value" in fields:
            self.check_value(name, fields["value"])
            value, assumed = fields["value"], fields.get("assumed", "")
            self.parameters[name] = attrs.evolve(self.parameters[name], value=value, assumed=assumed)
        if valued and "values" in fields:
            for value in fields["values"].values():
                self.check_value(name, value)
            dated = sorted((day, value) for text, value in fields["values"].items() if (day := self.faults.day(text)))
            assumed = fields.get("assumed", "")
            self.parameters[name] = attrs.evolve(self.parameters[name], dated=tuple(dated), assumed=assumed)

    def add_amendments(self, amendments: list[Amendment]) -> None:
        settings = [change for amendment in amendments for change in amendment.changes if change.action == "set"]
        for change in settings:
            if {"unit", "choices"} & change.fields.keys() and self.claim(change.target):
                self.add_parameter(change.target, change.fields, valued=False)
        for change in settings:
            if self.faults.known(change.target, self.parameters, "a parameter", "Give a new one a unit or choices."):
                self.check_value(change.target, change.fields["value"])
        written = [name for name, table in self.tables.items() if table.written]
        for change in (own for amendment in amendments for own in amendment.changes if own.action == "table"):
            if self.faults.known(change.target, written, "a table in the rules", "Only one with 'rows' is amended."):
                check_change(self.tables[change.target], change, self.faults)
        for moment in (moment for amendment in amendments for moment in amendment.moments()):
            if not moment[0].isdigit():
                self.faults.known(moment, self.events, "an event", "Declare it under 'events', or write a date.")

    def check_value(self, name: str, value: Scalar) -> None:
        if wanted := value_fault(self.parameters[name], value):
            self.faults.add("schema", f"{name} cannot be '{value}'", value, f"Write {wanted}.")
