"""The records in which results pass from the stages to tables, figures and the report. They are stored as JSON."""
