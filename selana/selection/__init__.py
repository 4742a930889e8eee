"""The selection language: text to tokens, tokens to a tree, and the tree to evaluators."""
