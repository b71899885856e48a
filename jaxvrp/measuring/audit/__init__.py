"""Hold a GPU to the CPU's results, and measure the evaluator and the search on both."""
