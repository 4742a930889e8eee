"""The command line: flags, help, the prompt and batch files."""
