"""Saves a proposal in the format that a file's name asks for."""

from __future__ import annotations

from pathlib import Path

from inforce.folders import write_file
from inforce.publish.html import render
from inforce.publish.proposal import PARTS, Proposal, impact_notes, impact_rows
from inforce.publish.reports import require_format
from inforce.publish.word import proposal_docx

PROPOSAL_FORMATS = {".html": "html", ".docx": "docx"}


def save_proposal(proposal: Proposal, path: Path) -> None:
    if require_format(path, PROPOSAL_FORMATS) == "docx":
        write_file(path, proposal_docx(proposal))
    else:
        helpers = {"impact_rows": impact_rows, "impact_notes": impact_notes}
        write_file(path, render("proposal.html", title=proposal.title, parts=PARTS, proposal=proposal, **helpers))
