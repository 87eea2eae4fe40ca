"""Load-flow models of other programs, completed with reliability data and protection."""
