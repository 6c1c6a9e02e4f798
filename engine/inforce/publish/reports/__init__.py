"""Writes reports as HTML, Markdown, JSON, CSV and Excel files."""
