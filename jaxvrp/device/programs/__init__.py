"""Compiled programs: kept in memory and in a private folder, and loaded without tracing."""
