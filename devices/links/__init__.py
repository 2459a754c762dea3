"""Ways of exchanging bytes with a device: serial ports, Bluetooth Low Energy and TCP."""
