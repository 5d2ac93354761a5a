"""The surplus-production model: a stock as one biomass."""
