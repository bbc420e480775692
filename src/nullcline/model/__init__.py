"""What a model is, and the errors and evidence labels that all layers share."""
