"""Boxes, periodic images, and moving atoms among them."""
