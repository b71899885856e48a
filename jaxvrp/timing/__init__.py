"""The one timetable, for NumPy in float64 and for JAX in fixed point alike."""
