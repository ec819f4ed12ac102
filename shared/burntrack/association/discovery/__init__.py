"""New and lost objects, from the tracks that no catalogued object takes."""
