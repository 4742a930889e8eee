"""What tools are made of, and what runs them."""
