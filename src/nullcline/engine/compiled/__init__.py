"""DOP853 as machine code, generated for each system through llvmlite."""
