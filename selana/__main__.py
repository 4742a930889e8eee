from selana.cli.main import start

start()
