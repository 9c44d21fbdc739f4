"""The prefix cache: derivatives and whole results, remembered by the tokens that decide them."""
