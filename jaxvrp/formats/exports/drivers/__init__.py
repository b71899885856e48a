"""What drivers take along: printed lists, a workbook, and GPX."""
