"""A design as a workbook: its layout, and how it is read. `reports.workbook` writes it."""
