"""Readers for tables: delimited text and workbooks, from cells to typed columns."""
