"""JSON, CSV, workbook and ICrAData files, in and out."""
