"""A small bidirectional LSTM. Only `student.py` imports PyTorch."""
