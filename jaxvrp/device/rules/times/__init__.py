"""The timetable on the device: its data, its record, and the two forms that keep the record."""
