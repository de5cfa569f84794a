"""`fptsweep fit`: first-passage times that a user has measured."""
