"""The protocol of Stanford's CoreNLP server, as its Python clients use it."""
