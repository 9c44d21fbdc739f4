"""A pretrained encoder at parsing time. It reads a whole sentence before the kernel starts:

words -> pieces -> encoder -> head -> start and end vectors, and candidate tags
"""
