"""Lays a party's statement out as a page to print and as a workbook."""
