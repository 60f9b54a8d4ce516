"""The files that simlongevity writes and reads back. Each carries a format version."""
