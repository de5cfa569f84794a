"""Users' files, in all the forms in which they are saved."""
