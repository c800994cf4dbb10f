"""The engine: simulation and decision analysis on arrays. It touches no file and knows no disease.

Nothing here is public; use the `regcea` package.
"""

__all__: list[str] = []
