"""The scripts that make the networks' weights from public records: ``make train DATA=FOLDER``. Not installed."""
