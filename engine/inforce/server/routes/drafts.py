"""Drafts: starting, trying and saving one, and writing it up as a proposal."""

from __future__ import annotations

from typing import Any

from fastapi import APIRouter, Response

from inforce.server import models
from inforce.server.service import Served, Wait

router = APIRouter()
Json = dict[str, Any]


@router.get("/drafts", response_model=Json)
async def list_drafts(service: Served) -> Response:
    """The ids of the saved drafts."""
    return await service.answer("drafts.listed")


@router.post("/drafts/start", response_model=Json)
async def start_draft(service: Served, asked: models.NewDraft) -> Response:
    """The text of a new draft, as `inforce draft --on` would write it. Nothing is written until it is saved."""
    return await service.answer("drafts.start", asked)


@router.post("/drafts/preview", response_model=Json)
async def preview_draft(service: Served, asked: models.Typed) -> Response:
    """The findings and the redline of a draft's text. Nothing is written."""
    return await service.answer("drafts.preview", asked)


@router.get("/drafts/{id}", response_model=Json)
async def read_draft(service: Served, id: str) -> Response:
    """A saved draft's `text` and `revision`."""
    return await service.answer("drafts.read", id)


@router.put("/drafts/{id}", response_model=Json)
async def save_draft(service: Served, id: str, asked: models.Save) -> Response:
    """Writes the draft and, if it has no errors, its amendment. If the file is at another revision, answers 409."""
    service.folders.require_writable()
    async with service.saving:
        return await service.answer("drafts.save", id, asked)


@router.post("/drafts/{id}/provisions", response_model=Json)
async def extend_draft(service: Served, id: str, asked: models.TakeIn) -> Response:
    """Adds further rules in force to a saved draft."""
    service.folders.require_writable()
    async with service.saving:
        return await service.answer("drafts.extend", id, asked)


@router.post("/proposal", response_model=models.Job, status_code=202)
async def proposal(service: Served, asked: models.Proposal, wait: Wait = 0) -> Response:
    """Makes the document that `inforce proposal` writes."""
    return await service.job(wait, "drafts.proposal", asked)
