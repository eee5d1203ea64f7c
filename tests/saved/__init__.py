"""Files saved by released versions. They stay for good, and are never written again."""
