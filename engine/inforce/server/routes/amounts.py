"""Working out amounts: checking data, settling, pricing a scenario and explaining."""

from __future__ import annotations

from fastapi import APIRouter, Response

from inforce.server import models
from inforce.server.folders import RUNS, new_id
from inforce.server.service import Served, Wait

router = APIRouter()


@router.post("/inspect", response_model=models.Job, status_code=202)
async def inspect(service: Served, asked: models.Inspect, wait: Wait = 0) -> Response:
    """Says which table each file is taken for, which periods it has, and what is wrong in it."""
    return await service.job(wait, "data.inspect", asked)


@router.post("/settle", response_model=models.Job, status_code=202)
async def settle(service: Served, asked: models.Settle, wait: Wait = 0) -> Response:
    """Settles a period, as `inforce settle` does. The result adds each party's totals, and the saved run's id."""
    is_kept = not service.folders.read_only if asked.keep is None else asked.keep
    folder = service.folders.made(RUNS) / new_id() if is_kept else None
    return await service.job(wait, "runs.settle", asked, folder, writes=folder)


@router.post("/impact", response_model=models.Job, status_code=202)
async def impact(service: Served, asked: models.Impact, wait: Wait = 0) -> Response:
    """Who gains and who loses under a scenario, as `inforce impact` gives it."""
    return await service.job(wait, "impact.impact", asked)


@router.post("/explain", response_model=models.Job, status_code=202)
async def explain(service: Served, asked: models.Explain, wait: Wait = 0) -> Response:
    """How a value came about, or why it changed, as `inforce explain` gives it."""
    return await service.job(wait, "explain.explain", asked)


@router.post("/explain/step", response_model=models.Job, status_code=202)
async def explain_step(service: Served, asked: models.ExplainStep, wait: Wait = 0) -> Response:
    """One step of an explanation as a part of a page, so that a tree of any size can be opened bit by bit."""
    return await service.job(wait, "explain.step", asked)
