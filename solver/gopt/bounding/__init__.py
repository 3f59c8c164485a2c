"""Lower bounds: what shrinks a box, relaxes it, cuts its LP or splits it, and what bounds a whole model."""
