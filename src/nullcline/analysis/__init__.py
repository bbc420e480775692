"""One question per module, each answered by a frozen result."""
