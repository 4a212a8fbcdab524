"""The two ways to place new turbines: one on each old spot, or as the farm is best laid out."""
