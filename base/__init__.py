"""What the rest stands on: errors, limits, files, and how kernels are compiled."""
