"""The shapes of requests and answers, from which the OpenAPI description is made. Numbers are always text."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class Request(BaseModel):
    # A misspelt field must not settle as if it had been left out.
    model_config = ConfigDict(extra="forbid", validate_by_name=True)


class Scenario(Request):
    """The scenario flags. The default is the rules as they stand."""

    with_: dict[str, str | None] = Field(
        default={}, alias="with", description="Amendments to apply, each with a date or null."
    )
    without: list[str] = Field(default=[], description="Amendments to leave out.")
    assume: dict[str, str] = Field(default={}, description="A date for each event.")
    set: dict[str, str] = Field(default={}, description="A value for each parameter, as text.")
    known_at: str | None = Field(default=None, description="The rules as known on that day.")


class Typed(Request):
    """A draft's text, saved or not."""

    id: str
    text: str


class Rules(Request):
    scenario: Scenario = Scenario()
    draft: Typed | None = Field(default=None, description="Its amendment takes the place of the saved one.")


class Provisions(Rules):
    on: str | None = None
    provision: str | None = None
    html: bool = False


class Diff(Rules):
    first: str = Field(description="A date, or an amendment's id.")
    last: str | None = Field(default=None, description="The second date.")
    html: bool = Field(default=False, description="Give it as a part of a page instead.")


class Reading(Request):
    """How to read files that could be read two ways."""

    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None


class Tables(Rules, Reading):
    upload: str | None = Field(default=None, description="The id of an upload. By default the server's own data.")


class Inspect(Tables):
    rows: bool = Field(default=True, description="With false, only headings and times are read.")


class Period(Tables):
    period: str = Field(description="A month, a day, or FIRST..LAST of either.", examples=["2012-10"])
    only: list[str] = Field(default=[], description="The variables to work out. By default every output.")
    opening: str | None = Field(default=None, description="The id of the run whose closing position is opened from.")


class Settle(Period):
    strict: bool = Field(default=False, description="Refuse to depend on anything assumed.")
    accept: list[str] = Field(default=[], description="The assumptions that a strict run accepts.")
    keep: bool | None = Field(
        default=None, description="Whether to save the run. By default yes, unless nothing is written."
    )


class Impact(Period):
    of: str | None = Field(default=None, description="An amendment to measure. The scenario then holds on both sides.")
    html: bool = Field(default=False, description="Give it as a part of a page instead.")


class Explain(Request):
    """Give either `run` or `settle`."""

    run: str | None = Field(default=None, description="The id of a saved run.")
    settle: Period | None = Field(default=None, description="Settles this in memory, and explains that.")
    before: str | Period | None = Field(default=None, description="Explains the change since this run.")
    name: str | None = Field(default=None, description="A variable. By default every amount on a statement.")
    keys: dict[str, str] = Field(default={}, description="An amount is added up over the keys that are left out.")
    terms: int | None = Field(default=3, ge=1, description="How many terms of each sum to list, or null for all.")


class ExplainStep(Explain):
    path: list[int] = Field(default=[], description="Which child to take at each level, from the first step.")
    source: bool = Field(default=False, description="Gives the step's provision or input row, instead of its workings.")


class Compare(Reading):
    upload: str = Field(description="The id of an upload with the stated amounts.")
    tolerance: str = "0"
    only: list[str] = []
    parties: list[str] = []
    sign: Literal["same", "opposite", "credit", "debit"] = Field(
        default="same", description="For a statement of debits and credits, the side that the rules show as positive."
    )
    format: Literal["json", "csv", "xlsx"] = Field(default="json", description="With csv or xlsx, the job has a file.")


class Move(Request):
    to: str = Field(description="The file's new name. In a folder named after a table, it is taken for that table.")


class NewDraft(Request):
    id: str
    on: str = Field(description="The day whose rules are written out.")
    title: str | None = None
    provisions: list[str] = Field(default=[], description="Ids, sections or variables. By default all.")


class Save(Request):
    text: str
    revision: str | None = Field(description="That of the text that was edited, or null for a new draft.")


class TakeIn(Request):
    provisions: list[str] = Field(min_length=1)
    revision: str


class Proposal(Tables):
    amendment: str
    format: Literal["html", "docx"] = "docx"
    period: str | None = Field(default=None, description="Includes the impact on these days.")
    only: list[str] = []


class Related(BaseModel):
    label: str
    file: str | None
    line: int | None
    column: int | None


class Diagnostic(BaseModel):
    model_config = ConfigDict(extra="allow")

    severity: Literal["error", "warning"]
    code: str
    message: str
    file: str | None
    line: int | None
    column: int | None
    section: str | None
    dates: str | None
    related: list[Related]
    hint: str | None


class Problem(BaseModel):
    diagnostics: list[Diagnostic]


class Progress(BaseModel):
    doing: str
    done: int
    total: int


class Job(BaseModel):
    id: str
    state: Literal["waiting", "running", "done", "failed", "cancelled"]
    progress: Progress | None
    result: dict[str, Any] | None = Field(description="Once done, what the command prints with `--format json`.")
    file: str | None = Field(description="Once done, the name of the file at /jobs/{id}/file, if there is one.")
    diagnostics: list[Diagnostic] = Field(description="Why it failed.")
