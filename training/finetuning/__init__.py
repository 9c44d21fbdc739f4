"""Training a guide on a pretrained encoder. Nothing outside this folder imports PyTorch."""
