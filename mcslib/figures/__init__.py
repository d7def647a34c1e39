"""Figures. These modules draw what others have computed."""
