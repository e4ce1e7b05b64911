"""The compact schemes of chapter 6: order 4 from three nodes."""
