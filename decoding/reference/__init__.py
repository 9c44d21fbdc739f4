"""Model 1 on the general parser: what the compiled kernel must agree with."""
