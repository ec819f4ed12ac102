"""The single-object filters. Each is one pure step: a belief and a track in, a belief and an outcome out."""
