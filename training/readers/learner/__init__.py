"""Teaching a whole-sentence reader with PyTorch: an LSTM, or a pretrained encoder."""
