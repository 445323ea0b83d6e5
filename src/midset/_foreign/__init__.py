"""What midset knows of NumPy, pandas, polars, Arrow and SciPy objects, without importing them."""
