"""InterCriteria Analysis, rankings, significance and studies."""
