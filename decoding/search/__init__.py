"""The Python around the kernel: retries, states and the prefix cache."""
