"""Each router's requests and replies, as an `Engine`."""
