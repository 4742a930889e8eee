"""Motion and diffusion."""
