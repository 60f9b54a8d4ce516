"""Maximum-likelihood fitting, of one history or of many at once."""
