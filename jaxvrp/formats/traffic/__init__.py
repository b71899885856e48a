"""`--traffic` and `--road-classes`: speeds by the time of day, and by the class of a road."""
