"""The parts of the page, each a function from the database to blocks of text, tables and figures."""
