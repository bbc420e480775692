"""The commands. Each module registers its own, and imports its analysis only when it runs."""
