"""Steps that shrink boxes without losing a point that matters."""
