"""Work on many series or many origins, written once for every model."""
