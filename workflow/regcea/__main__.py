from regcea.cli import app

app(prog_name="regcea")
