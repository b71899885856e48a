"""Studies, throughput and the GPU audit."""
