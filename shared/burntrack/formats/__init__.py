"""Files to the library's values, and back.

A file is read in three steps. `recognition` tells its format from its content. That format's reader, in `tracks`,
`orbits` or `sensors`, puts what the file says into a `file_contents.Found`. Then `reading` joins all files, looks up
each track's sensor, and fits element sets. `parsing` has the text handling that the readers share.

`export` writes the field's formats, and `documents` the JSON of results and routes.
"""
