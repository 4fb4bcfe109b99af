"""The region's count on each date: trend, season, special days and noise."""
