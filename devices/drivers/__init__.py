"""One module for each kind of device, joining a link to a protocol."""
