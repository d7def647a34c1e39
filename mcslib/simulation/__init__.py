"""A seeded toy simulation. It shares no physics code with the tune or the estimators."""
