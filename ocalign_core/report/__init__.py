"""What is filed: the content of the working paper, and the workbook and CSV of findings."""
