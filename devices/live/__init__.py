"""The live path: from decoded blocks to samples on one clock."""
