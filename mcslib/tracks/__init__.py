"""From a cloud of points to a path, segments, angles and selections."""
