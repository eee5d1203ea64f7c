//! What an analyst does before choosing a model.
