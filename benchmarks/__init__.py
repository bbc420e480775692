"""The engine against its peers; `make bench` runs it and rewrites docs/performance.md."""
