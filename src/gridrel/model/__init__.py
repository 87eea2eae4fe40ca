"""The declared fields, the checked network and its switching graph."""
