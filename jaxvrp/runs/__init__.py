"""`solve` and `check`, the loop over generations, and the processes of a run."""
