"""The pages. Each holds its own state, answers actions, and fills the template of its name."""
