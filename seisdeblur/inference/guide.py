class Guide: ...


attach_seismic = None
