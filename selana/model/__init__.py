"""What a molecular system is: its topology, groups, frames and selections."""
