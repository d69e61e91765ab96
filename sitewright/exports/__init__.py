"""A plan as a file: for GIS tools, for spreadsheets, as a picture or as a report."""
