"""What is done to frames between the reader and the selections: a list of steps."""
