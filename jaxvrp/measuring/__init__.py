"""Studies, and the evaluator's throughput."""
