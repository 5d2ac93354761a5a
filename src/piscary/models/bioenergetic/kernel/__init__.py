"""The daily loop. It has a folder of its own, since any change here compiles it again."""
