"""The tagger and the incremental network, which look only a few words ahead."""
