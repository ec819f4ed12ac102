"""The prior over an object's next burn: families of burns, laid on a grid of epochs."""
