"""The age-structured model: Taylor (1981), with what recreational fisheries have needed since."""
