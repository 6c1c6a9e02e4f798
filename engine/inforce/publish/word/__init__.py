"""Writes Word (.docx) documents."""
