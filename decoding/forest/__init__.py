"""All the trees of a chart that has kept its edges: their sums, their consensus and the k best."""
