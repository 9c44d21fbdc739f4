"""A pretrained encoder. `student.py`, `transformer.py` and `products.py` import PyTorch."""
