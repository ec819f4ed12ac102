"""How the pipeline's work is run and remembered, whichever host does it."""
