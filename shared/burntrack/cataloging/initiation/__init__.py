"""Track initiation: new and lost objects, from uncorrelated tracks (UCTs). Settings call it `discovery`."""
