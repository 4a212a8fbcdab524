"""Writers: tables, GeoPackage, workbook and map."""

__all__: list[str] = []
