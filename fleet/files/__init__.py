"""Reading users' tables; writing CSV, Excel, SVG and PDF."""
