"""The per-recruit model: one year class, followed from recruitment to its last age."""
