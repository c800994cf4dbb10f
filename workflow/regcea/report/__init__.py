"""The report, the workbook and the CSV tables, built from the database alone."""
