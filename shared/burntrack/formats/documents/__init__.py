"""The one JSON shape of each result, used by the API and by result.json alike."""
