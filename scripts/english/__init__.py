"""Building the two English models that come with the package."""
