"""The pictures behind `gpkg.plot`."""
