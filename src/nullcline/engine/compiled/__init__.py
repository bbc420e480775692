"""The steppers as machine code, generated for each system through llvmlite."""
