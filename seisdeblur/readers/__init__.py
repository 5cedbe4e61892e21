"""What people save as text: tables, wells, horizons and wavelets."""
