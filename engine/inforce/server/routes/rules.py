"""The rules: their versions, provisions, differences and mistakes."""

from __future__ import annotations

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import Field

from inforce.rulebook.timeline.scenario import scenario_as_json, scenario_from_flags
from inforce.server import models
from inforce.server.service import Served, Wait

router = APIRouter()
Json = dict[str, Any]


class Flags(models.Request):
    with_: list[str] = Field([], alias="with", description="ID or ID@DATE: apply an amendment.")
    without: list[str] = Field([], description="ID: leave an amendment out.")
    assume: list[str] = Field([], description="EVENT=DATE")
    set: list[str] = Field([], description="PARAMETER=VALUE")
    known_at: str | None = Field(None, description="The rules as known on that day.")

    def asked(self) -> Json:
        scenario = scenario_from_flags(self.with_, self.without, self.assume, self.set, self.known_at)
        return {**self.model_dump(exclude={*Flags.model_fields}), "scenario": scenario_as_json(scenario)}


class ProvisionFlags(Flags):
    on: str | None = Field(None, description="By default today.")
    provision: str | None = Field(None, description="An id, a section, a variable, a parameter or a table.")
    html: bool = Field(False, description="Also give them typeset, as a part of a page.")


@router.get("/rulebook", response_model=Json)
async def rulebook(service: Served) -> Response:
    """What is served: the rulebook's title, outputs and parameters, its demo, and whether anything can be written."""
    return await service.answer("rules.rulebook")


@router.get("/versions", response_model=Json)
async def versions(service: Served, flags: Annotated[Flags, Query()]) -> Response:
    """The versions, amendments and events, as `inforce timeline` gives them."""
    return await service.answer("rules.versions", models.Rules(**flags.asked()))


@router.get("/provisions", response_model=Json)
async def provisions(service: Served, flags: Annotated[ProvisionFlags, Query()]) -> Response:
    """The rules in force on a day, as `inforce show` gives them."""
    return await service.answer("rules.provisions", models.Provisions(**flags.asked()))


@router.post("/diff", response_model=models.Job, status_code=202)
async def diff(service: Served, asked: models.Diff, wait: Wait = 0) -> Response:
    """The redline between two dates or of one amendment, as `inforce diff` gives it."""
    return await service.job(wait, "rules.diff", asked)


@router.post("/check", response_model=models.Job, status_code=202)
async def check(service: Served, asked: models.Rules, wait: Wait = 0) -> Response:
    """Finds the mistakes in the rulebook, as `inforce check` does. They are the result's `findings`."""
    return await service.job(wait, "rules.check", asked)
