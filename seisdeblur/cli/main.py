import typer
from seisdeblur.cli import learning, console
app = typer.Typer(pretty_exceptions_enable=False)
app.command()(learning.dataset); app.command()(learning.train)
def main():
    console.show_log(); app()
