"""Workbooks in each format, read as a stream so that limits hold before memory is spent."""
