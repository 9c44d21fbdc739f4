"""Teaching an LSTM or a pretrained encoder. Nothing outside this folder imports PyTorch."""
