"""The compiled kernel: the five U/F rules, their derivative, and the step back."""
