"""What all scenario files share: TOML, quantities, curves, changes by path, declarations."""
