"""The search for the measures that improve a network most."""
