"""Tables, figures, the HTML report, the workbook and display units."""
