"""Neighbours, contacts and surfaces."""
