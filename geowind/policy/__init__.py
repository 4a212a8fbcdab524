"""Auctions: how to bid in them, and how to steer them."""

__all__: list[str] = []
