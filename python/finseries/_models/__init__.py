"""The model specifications."""
