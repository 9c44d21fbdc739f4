"""Parsing a corpus into a directory of shards, so that a run can be stopped and taken up again.

`shards` cuts the input, `work` parses a shard, `cluster` has Dask workers do that, `directory`
keeps what is done, and `run` joins them. `docs/batch.md` describes the directory.
"""
