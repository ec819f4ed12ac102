"""`burntrack submit --watch`: send each file of a folder once it is complete."""
