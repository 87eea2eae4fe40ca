"""The working behind a load's figures or an accident code, and one failure step by step."""
