"""One file per command, registered in `main`.

Each imports the library inside its function, so that `burntrack --help` is instant.
"""
